/** A batch task. Its parameters take the columns A and B, and its record's components become columns. */
public class Ratio {
    record Result(double ratio, int remainder) {}

    static Result ratio(int a, int b) {
        if (b == 0) {
            throw new ArithmeticException("B is 0");
        }
        return new Result((double) a / b, a % b);
    }
}
