/** Gives a function that calls `make` at its own first call, and from then on gives the same result. */
export function once<Value extends object>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
