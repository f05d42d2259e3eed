import numpy as np
import pytest
from scipy import optimize, stats

from analysis.bass import bass_curve, bass_rate
from analysis.sales.estimators import METHODS
from analysis.sales.examples import load_example
from analysis.sales.series_fit import fit_series
from analysis.sales.uncertainty import interval
from diffusion_io.series.periods import Calendar
from diffusion_io.series.series import Series

# New adopters of ultrasound, 1965-78, a classic test series of the Bass literature. From the
# secondary copy in the GitHub repository uscxiaoyu/A-method-for-fitting-ABM.
ULTRASOUND = [5, 3, 2, 5, 7, 12, 6, 16, 16, 28, 28, 21, 13, 6]
VCR = np.array(load_example("us_vcr").values)


def bass_sales(n, m=5000, p=0.01, q=0.4):
    return m * np.diff(bass_curve(np.arange(n + 1), p, q))


def estimates(fit):
    return fit.m, fit.p, fit.q


def errors(fit):
    return fit.m_se, fit.p_se, fit.q_se


def test_the_density_fit_matches_the_published_r_output_to_its_printed_digits():
    fit = fit_series(VCR, method="density")
    printed = [float(f"{value:.3g}") for value in (*estimates(fit), *errors(fit))]
    assert printed == [6.80e4, 6.59e-3, 0.638, 3.13e3, 1.43e-3, 0.0414]


@pytest.mark.parametrize(
    ("name", "method", "reference"),
    [
        ("us_vcr", "nls", (67660, 0.008789, 0.64216)),
        ("room_air_conditioners", "nls", (18713, 0.0094421, 0.37476)),
        ("color_tv", "nls", (39659, 0.018466, 0.61586)),
        ("ultrasound", "nls", (167.38, 0.0013179, 0.6206)),
        ("color_tv", "ols", (35495, 0.035693, 0.67193)),
        ("ultrasound", "ols", (178.89, -0.0014316, 0.53975)),
    ],
)
def test_reference_fits_are_reproduced(name, method, reference):
    series = ULTRASOUND if name == "ultrasound" else load_example(name)
    assert estimates(fit_series(series, method=method)) == pytest.approx(reference, rel=1e-4)


@pytest.mark.parametrize("method", ["nls", "mle", "cumulative", "density"])
@pytest.mark.parametrize(
    ("n", "truth"),
    [(12, (0.8, 0.03, 0.38)), (300, (2e9, 1e-4, 0.03)), (9, (50, 0.3, 0.1)), (40, (9, 1e-5, 1.5))],
)
def test_exact_data_give_back_their_parameters_at_any_scale(method, n, truth):
    m, p, q = truth
    rates = m * bass_rate(np.arange(1, n + 1), p, q)
    sales = rates if method == "density" else bass_sales(n, *truth)
    assert estimates(fit_series(sales, method=method)) == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize("m", [None, 1000])
def test_the_regression_recovers_and_continues_the_discrete_model(m):
    sales = []
    for _ in range(15):
        sales.append((0.02 + 0.5 * sum(sales) / 1000) * (1000 - sum(sales)))
    fit = fit_series(sales[:10], method="ols", m=m)
    assert estimates(fit) == pytest.approx((1000, 0.02, 0.5))
    assert fit.forecast(5)["sales"].tolist() == pytest.approx(sales[10:])


@pytest.mark.parametrize("m", [None, 200])
def test_maximum_likelihood_maximises_the_multinomial_likelihood(m):
    population = m or 209

    def misfit(x):
        chances = bass_sales(14, m=1 if m else x[0], p=x[1], q=x[2])
        counts = [*ULTRASOUND, population - sum(ULTRASOUND)]
        return -stats.multinomial.logpmf(counts, population, [*chances, 1 - chances.sum()])

    bounds = [(0.1, 1), (1e-4, 0.1), (0.1, 1)]
    best = optimize.minimize(misfit, [0.9, 0.01, 0.4], method="Nelder-Mead", bounds=bounds).x
    fit = fit_series(ULTRASOUND, method="mle", m=m)
    assert estimates(fit) == pytest.approx((m or population * best[0], *best[1:]), rel=2e-3)


def test_standard_errors_match_scipy_with_m_fixed():
    best, covariance = optimize.curve_fit(
        lambda _, p, q: bass_sales(10, 80_000, p, q), None, VCR, p0=[0.01, 0.5]
    )
    fit = fit_series(VCR, m=80_000)
    assert estimates(fit) == pytest.approx((80_000, *best), rel=1e-4)
    assert errors(fit) == pytest.approx((0, *np.sqrt(covariance.diagonal())), rel=1e-3)
    assert fit.intervals()["m"] == pytest.approx((80_000, 80_000))


def test_the_regressions_standard_errors_match_scipy():
    _, covariance = optimize.curve_fit(
        lambda y, m, p, q: (p + q * y / m) * (m - y), VCR.cumsum() - VCR, VCR, p0=[7e4, 0.01, 0.5]
    )
    fit = fit_series(VCR, method="ols")
    assert errors(fit) == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-3)


@pytest.mark.parametrize("method", ["mle", "cumulative"])
def test_standard_errors_match_the_spread_over_repeated_samples(method):
    rng, clean = np.random.default_rng(1), bass_sales(16)
    spread = 0.5 * np.sqrt(clean) if method == "mle" else 10
    fits = [fit_series(rng.normal(clean, spread), method=method) for _ in range(40)]
    stated = np.mean([errors(fit) for fit in fits], axis=0)
    assert stated == pytest.approx(np.std([estimates(fit) for fit in fits], axis=0), rel=0.45)


@pytest.mark.parametrize("method", METHODS)
def test_totals_in_percent_with_zeros_before_the_launch_give_the_same_fit(method):
    plain = fit_series(VCR, method=method)
    totals = Series((0, 0, *VCR.cumsum() / 1000), Calendar("year", 1978))
    fit = fit_series(totals, method=method, cumulative=True)
    assert estimates(fit) == pytest.approx((plain.m / 1000, plain.p, plain.q), rel=1e-6)
    assert fit.series.labels[0] == "1980"


def test_peak_takeoff_and_forecast_are_in_the_users_dates():
    # The peak is at ln(q/p) / (p + q) = 8.4, in period 9, and the takeoff at 5.4, in period 6.
    sales = bass_sales(15, q=0.44)
    fit = fit_series(Series(tuple(sales[:12]), Calendar("quarter", 4 * 2020)))
    assert (fit.takeoff, fit.peak) == ("2021Q2", "2022Q1")
    forecast = fit.forecast(3)
    assert forecast["period"].tolist() == ["2023Q1", "2023Q2", "2023Q3"]
    assert forecast["sales"].tolist() == pytest.approx(sales[12:])
    assert forecast["cumulative"].tolist() == pytest.approx(sales.cumsum()[12:])


@pytest.mark.parametrize(("level", "z"), [(0.95, 1.96), (0.8, 1.282)])
def test_an_interval_holds_the_share_of_the_draws_that_its_label_says(level, z):
    normal = stats.norm.ppf(np.linspace(0, 1, 10_001)[1:-1])
    assert interval(normal, 0.0, level) == pytest.approx((-z, z), abs=0.005)


def test_intervals_are_at_95_percent_unless_asked_otherwise():
    fit = fit_series(VCR)
    assert fit.intervals() == fit.intervals(0.95) != fit.intervals(0.9)
    assert fit.forecast(2).equals(fit.forecast(2, level=0.95))


def test_intervals_hold_most_futures_and_are_not_idly_wide():
    rng, clean, held, widths = np.random.default_rng(2), bass_sales(19), [], []
    for _ in range(20):
        sales = clean * rng.normal(1, 0.08, clean.size)
        forecast = fit_series(sales[:16]).forecast(3, level=0.8)
        held.extend((forecast["low"] <= sales[16:]) & (sales[16:] <= forecast["high"]))
        widths.extend((forecast["high"] - forecast["low"]) / clean[16:])
    assert 0.7 <= np.mean(held) < 1
    assert np.median(widths) < 3 * (2 * 1.28 * 0.08)  # three times that of the noise alone


def test_before_the_peak_the_market_may_be_far_larger_but_not_far_smaller():
    fit = fit_series(bass_sales(7) * np.random.default_rng(3).normal(1, 0.1, 7))
    low, high = fit.intervals()["m"]
    assert low < 5000 < high
    assert high - fit.m > 2 * (fit.m - low)


def test_a_sound_fit_has_no_warnings():
    assert fit_series(VCR).warnings == ()


@pytest.mark.parametrize(
    ("series", "options", "warning"),
    [
        (bass_sales(7), {}, "before the peak, so m is poorly determined"),
        (2.0 ** np.arange(8), {}, "m is not determined"),
        (VCR.cumsum(), {}, "looks cumulative"),
        (ULTRASOUND, {"method": "ols"}, "negative p"),
        ([100, 40, 30, 25, 22, 20, 19], {}, "no imitation"),
        ([5, 30, 4, 28, 9, 35, 3, 20], {}, "explains little"),
        (
            Series(tuple(bass_sales(20) * ([0.9, 0.9, 0.9, 1.3] * 5)), Calendar("quarter")),
            {},
            "seasonal",
        ),
    ],
)
def test_a_doubtful_fit_says_why(series, options, warning):
    assert any(warning in text for text in fit_series(series, **options).warnings)


def test_a_negative_p_has_no_forecast():
    fit = fit_series(ULTRASOUND, method="ols")
    assert (fit.to_dict()["forecast"], fit.peak) == ([], None)
    with pytest.raises(ValueError, match="no Bass curve"):
        fit.forecast()


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2, 3], {}, "Too few points"),
        ([0] * 8, {}, "all zeros"),
        ([1, 2, -3, 4, 5], {}, "negative in period 3"),
        ([1, np.nan, 3, 4, 5], {}, "period 2 is missing"),
        (VCR * [1, 1, 1, 1, 1, 1, 1, 1, 1, 0.5], {"cumulative": True}, "over half after 6"),
        ([1, 3, 6, 5, 7], {"cumulative": True, "method": "mle"}, "dips"),
        ([1, 3, np.nan, 6, 7], {"cumulative": True, "method": "ols"}, "every period"),
        (VCR, {"launch": 3}, "there are sales by 1"),
        (VCR, {"launch": "2007Q3"}, "like the periods"),
        (VCR, {"per": "year"}, "needs a pandas Series"),
        (VCR, {"m": 100}, "at least the 60640 already sold"),
        (VCR, {"m": np.nan}, "must be finite"),
        (VCR, {"method": "magic"}, "Choose from: nls"),
        ([1, 2, 5, 14, 60, 400], {"method": "ols"}, "no market size"),
    ],
)
def test_an_unusable_series_is_refused_with_the_cause(values, options, message):
    with pytest.raises(ValueError, match=message):
        fit_series(values, **options)


def test_the_observed_totals_count_from_the_launch():
    observed = fit_series([0, 1, 3, 4, 2]).to_dict()["observed"]
    assert observed == {"times": [1, 2, 3, 4], "totals": [1, 4, 8, 10]}
