# For the Compose profile "monitoring".
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: hailstream-server
    authorization: { credentials_file: /tmp/hailstream-token }
    static_configs:
      - targets: ["server:4245"]

  - job_name: hailstream-worker
    authorization: { credentials_file: /tmp/hailstream-token }
    # Compose's DNS gives one address for each replica.
    dns_sd_configs:
      - { names: [worker], type: A, port: 4246, refresh_interval: 10s }
