package dev.sortie.pacer;

import java.math.BigInteger;

/** Due times are floor(k × per / count), in whole numbers. */
final class ConstantPacer implements Pacer {
  private final long count;
  private final long perNanos;

  ConstantPacer(Rate rate) {
    long common = BigInteger.valueOf(rate.count).gcd(BigInteger.valueOf(rate.perNanos)).longValue();
    count = rate.count / common;
    perNanos = rate.perNanos / common;
  }

  @Override
  public long dueNanos(long request) {
    long product = request * perNanos;
    if (product >= 0 && Math.multiplyHigh(request, perNanos) == 0) {
      return product / count;
    }
    BigInteger due =
        BigInteger.valueOf(request)
            .multiply(BigInteger.valueOf(perNanos))
            .divide(BigInteger.valueOf(count));
    return due.bitLength() < 64 ? due.longValue() : NEVER;
  }
}
