/** `base` with some members replaced. A job or its recipe may be an instance of a class, whose methods a spread would lose. */
export function overriding<Base extends object>(base: Base, overrides: Partial<Base>): Base {
  return new Proxy(base, {
    get(target, key) {
      const value = Reflect.get(key in overrides ? overrides : target, key);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}
