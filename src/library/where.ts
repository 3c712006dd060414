/** Where results live, as the flags of the same names say. Only TLS and SASL come from the environment. */
export interface Where {
  data?: string;
  brokers?: string;
  registry?: string;
  namespace?: string;
  signal?: AbortSignal;
  onWarning?(message: string): void;
}
