export interface Registration {
  subject: string;
  /** JSON text. */
  schema: string;
}

/** What reading and writing records needs of a schema registry. */
export interface Registry {
  /** Gives the schemas' ids, in order. Registering a schema again changes nothing. */
  register(registrations: Registration[]): Promise<number[]>;
  /** Gives undefined only where the registry says that it has no such id. One that is down is waited for. */
  schemaById(id: number, signal: AbortSignal): Promise<string | undefined>;
}
