"""What all of the chapter's checks ask of an error bar."""

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt

N = 1000


def one_estimate(attempt: Attempt, *args: object) -> Estimate:
    result = attempt.call(*args)
    if not isinstance(result, Estimate):
        attempt.fail(
            "Your result has no standard error. Return estimate(values), or Estimate(value, se, n)."
        )
    return result


def error_slips(sd: float, n: float = N) -> dict[str, float]:
    """The errors that common slips report, for a mean of n values whose spread is `sd`."""
    se = sd / n**0.5
    return {
        "That is the standard deviation of one value. How much does a mean of n vary?": sd,
        "Did you divide by n, and not by its root?": sd / n,
        "That is the variance of the mean. Take its square root.": se**2,
        "Did you divide the variance by √n? Use the standard deviation.": sd * se,
        "That is the reach of a 95% interval. Report one standard error, with no 1.96.": 1.96 * se,
    }


def expect_n_used(attempt: Attempt, *args: object) -> None:
    """More draws give a smaller error. `args` are the arguments before n."""
    few, many = (one_estimate(attempt, *args, n) for n in (N // 4, 4 * N))
    if many.n < 2 * few.n and few.se < 2 * many.se:
        attempt.fail(
            f"Your standard error is {few.se:.2g} for n = {N // 4:,}, and {many.se:.2g} for "
            f"n = {4 * N:,}. It should fall to a quarter. Does the number of draws follow n?"
        )
