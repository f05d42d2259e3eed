import numpy as np
import pytest
from scipy import stats

from analysis.study.verdicts import judge_claims
from tests.analysis.planted import NO_FIT, planted_sweep

GAMMAS = [125, 1000]


def finding(claim, formula, replicates=1, **axes):
    claims = judge_claims(planted_sweep(formula, replicates, **axes))
    (row,) = claims[claims["claim"].str.contains(claim, regex=False)].itertuples()
    return row


@pytest.mark.parametrize(("power", "verdict"), [(1, "holds"), (0, "fails"), (-1, "fails")])
def test_the_verdict_follows_the_planted_effect(power, verdict):
    row = finding("p rises with γ", lambda run: {"p": run["gamma"] ** power}, gamma=GAMMAS)
    assert (row.verdict, row.effect) == (verdict, pytest.approx(8**power))


@pytest.mark.parametrize(("ratio", "verdict"), [(1.3, "fails"), (2.1, "holds"), (3, "fails")])
def test_doubling_is_neither_much_less_nor_much_more(ratio, verdict):
    row = finding("doubles", lambda run: {"q": ratio if run["p_rewire"] else 1}, p_rewire=[0, 0.04])
    assert row.verdict == verdict


def test_a_claim_true_of_half_the_settings_holds_partly():
    row = finding(
        "p rises with γ", lambda run: {"p": run["gamma"] ** (run["k"] - 6)}, gamma=GAMMAS, k=[4, 8]
    )
    assert (row.verdict, row.agreeing, row.out_of) == ("partly", 1, 2)
    assert row.scope == "Across k."


def test_pairing_cancels_what_replicates_share_and_gives_the_t_interval():
    luck, gain = np.array([1, 100, 0.01, 7]), np.array([1.2, 1.25, 1.3, 1.22])

    def formula(run):
        return {"p": (luck * gain ** (run["gamma"] == 1000))[run["replicate"]]}

    row = finding("p rises with γ", formula, 4, gamma=GAMMAS)
    expected = stats.ttest_rel(np.log(luck * gain), np.log(luck)).confidence_interval()
    assert (row.low, row.high) == pytest.approx(np.exp(expected))
    assert row.verdict == "holds"


def test_an_effect_lost_in_noise_is_uncertain():
    def formula(run):
        return {"p": [3, 0.5, 1.2][run["replicate"]] if run["gamma"] == 1000 else 1}

    assert finding("p rises with γ", formula, 3, gamma=GAMMAS).verdict == "uncertain"


@pytest.mark.parametrize(
    ("ratio", "agents", "replicates", "close"),
    [
        (1.03, 40_000, 1, True),
        (1.0, 40_000, 1, True),
        (1.2, 40_000, 1, False),
        (1.2, 900, 1, True),
        (1.03, 40_000, 2, False),
    ],
)
def test_one_replicate_near_a_limit_is_a_close_call(ratio, agents, replicates, close):
    def formula(run):
        return {"q": ratio if run["p_rewire"] else 1, "agents": agents}

    assert finding("q rises", formula, replicates, p_rewire=[0, 0.04]).close_call == close


@pytest.mark.parametrize(("r2", "close"), [(0.979, True), (0.981, True), (0.9, False), (1, False)])
def test_so_is_a_worst_fit_near_the_limit(r2, close):
    assert finding("(centred", lambda run: {"r2": r2}).close_call == close


def test_settings_beyond_the_papers_are_held_and_named_not_pooled():
    def formula(run):
        return {"p": run["gamma"] ** (1 if run["alpha"] == 0.5 else -1)}

    row = finding("p rises with γ", formula, gamma=GAMMAS, alpha=[0.1, 0.5, 0.9])
    assert (row.effect, row.scope) == (pytest.approx(8), "With α = 0.5.")


def test_unfitted_and_stalled_pairs_are_counted():
    def formula(run):
        return {0: NO_FIT, 1: {"final_fraction": 0.1}, 2: {}}[run["replicate"]]

    evidence = finding("p rises with γ", formula, 3, gamma=GAMMAS).evidence
    assert "1 of 3 pairs lack a value" in evidence
    assert "In 1 of the 2 pairs used, a run stalled" in evidence


def test_one_poor_fit_fails_the_claim_of_good_fits_and_is_located():
    row = finding("(centred", lambda run: {"r2": 0.9 if run["k"] == 4 else 1}, k=[4, 8])
    assert (row.verdict, row.effect) == ("fails", 0.9)
    assert "k = 4" in row.evidence


@pytest.mark.parametrize(
    ("claim", "axis"),
    [("number of innovators", "innovator_share"), ("in Δu", "delta_u_sd"), ("in α", "alpha_sd")],
)
def test_claims_the_paper_never_tried_are_tested_once_their_parameter_varies(claim, axis):
    assert finding(claim, lambda run: {}).verdict == "not tested"
    assert finding(claim, lambda run: {"p": run[axis]}, **{axis: [0.1, 0.2]}).verdict == "holds"


@pytest.mark.parametrize(
    ("claim", "axes", "reason"),
    [
        ("Δu raises p", {"delta_u": [0.6, 0.8], "graph": ["school"]}, "no runs with k = 8"),
        ("Δu raises p", {"delta_u": [0.6, 0.8], "k": [4]}, "no runs with k = 8"),
        ("Δu raises p", {"delta_u": ["keen", "wary"]}, "are names"),
        ("doubles", {"p_rewire": [0, 0.5]}, "p_rewire 0 and 0.04"),
    ],
)
def test_a_claim_out_of_the_sweeps_reach_says_why(claim, axes, reason):
    row = finding(claim, lambda run: {}, **axes)
    assert row.verdict == "not tested" and reason in row.evidence
