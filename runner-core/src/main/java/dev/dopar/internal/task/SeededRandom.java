package dev.dopar.internal.task;

import java.util.random.RandomGenerator;

/**
 * One task's random stream. Users rely on the numbers, so the algorithm never changes: xoshiro256++, whose state is
 * four outputs of SplitMix64 started at {@code mix(mix(seed) + index)}. Every draw is defined here and not left to
 * {@link RandomGenerator}, whose defaults differ between JDKs.
 */
final class SeededRandom implements RandomGenerator {
    private static final long GOLDEN_GAMMA = 0x9e3779b97f4a7c15L;

    private long s0;
    private long s1;
    private long s2;
    private long s3;

    SeededRandom(long seed, long index) {
        long state = mix(mix(seed) + index);
        s0 = mix(state += GOLDEN_GAMMA);
        s1 = mix(state += GOLDEN_GAMMA);
        s2 = mix(state += GOLDEN_GAMMA);
        s3 = mix(state + GOLDEN_GAMMA);
    }

    @Override
    public long nextLong() {
        long result = Long.rotateLeft(s0 + s3, 23) + s0;
        long shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = Long.rotateLeft(s3, 45);
        return result;
    }

    @Override
    public long nextLong(long bound) {
        return nextLong(0, bound);
    }

    /** Draws by rejection sampling: masks a value to the range's bits, and tries again if it lies outside. */
    @Override
    public long nextLong(long origin, long bound) {
        requireRange(origin < bound, origin, bound);
        long last = bound - origin - 1;
        long mask = last == 0 ? 0 : -1L >>> Long.numberOfLeadingZeros(last);
        long offset;
        do {
            offset = nextLong() & mask;
        } while (Long.compareUnsigned(offset, last) > 0);
        return origin + offset;
    }

    @Override
    public int nextInt() {
        return (int) (nextLong() >>> 32);
    }

    @Override
    public int nextInt(int bound) {
        return (int) nextLong(0, bound);
    }

    @Override
    public int nextInt(int origin, int bound) {
        return (int) nextLong(origin, bound);
    }

    @Override
    public boolean nextBoolean() {
        return nextLong() < 0;
    }

    @Override
    public double nextDouble() {
        return (double) (nextLong() >>> 11) * 0x1.0p-53;
    }

    @Override
    public double nextDouble(double bound) {
        return nextDouble(0, bound);
    }

    @Override
    public double nextDouble(double origin, double bound) {
        requireRange(origin < bound && Double.isFinite(bound - origin), origin, bound);
        return Math.min(origin + nextDouble() * (bound - origin), Math.nextDown(bound));
    }

    @Override
    public float nextFloat() {
        return (float) (nextLong() >>> 40) * 0x1.0p-24f;
    }

    @Override
    public float nextFloat(float bound) {
        return nextFloat(0, bound);
    }

    @Override
    public float nextFloat(float origin, float bound) {
        return Math.min((float) nextDouble(origin, bound), Math.nextDown(bound));
    }

    /** Draws by Marsaglia's polar method, keeping one value of each pair. */
    @Override
    public double nextGaussian() {
        while (true) {
            double x = 2 * nextDouble() - 1;
            double y = 2 * nextDouble() - 1;
            double square = x * x + y * y;
            if (square > 0 && square < 1) {
                return x * StrictMath.sqrt(-2 * StrictMath.log(square) / square);
            }
        }
    }

    @Override
    public double nextGaussian(double mean, double deviation) {
        if (deviation < 0) {
            throw new IllegalArgumentException("The standard deviation must not be negative, but was " + deviation);
        }
        return mean + deviation * nextGaussian();
    }

    @Override
    public double nextExponential() {
        return -StrictMath.log1p(-nextDouble());
    }

    private static void requireRange(boolean valid, Number origin, Number bound) {
        if (!valid) {
            throw new IllegalArgumentException("The bound must be above " + origin + " and finite, but was " + bound);
        }
    }

    private static long mix(long state) {
        long bits = (state ^ (state >>> 30)) * 0xbf58476d1ce4e5b9L;
        bits = (bits ^ (bits >>> 27)) * 0x94d049bb133111ebL;
        return bits ^ (bits >>> 31);
    }
}
