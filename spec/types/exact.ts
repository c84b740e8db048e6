type IsExactly<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exact<T>()(value)` compiles only if the type of `value` is `T` itself: not `any`, and not a subtype. */
export declare function exact<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: IsExactly<Actual, Expected> extends true ? [] : [never]
) => void;
