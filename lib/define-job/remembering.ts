const MOST_REMEMBERED = 50_000;

/** For a conversion that is slow and meets the same few values again and again, as those of days do. */
export function remembering<From, To>(convert: (value: From) => To): (value: From) => To {
  const known = new Map<From, To>();
  return (value) => {
    let converted = known.get(value);
    if (converted !== undefined) return converted;
    converted = convert(value);
    if (known.size < MOST_REMEMBERED) known.set(value, converted);
    return converted;
  };
}
