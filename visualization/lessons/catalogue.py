"""The lessons' words. The numbers in an explanation come from the lesson's own runs."""

from visualization.lessons import primers
from visualization.lessons.kinds import BassLesson, Comparison, Lesson, Replicated
from visualization.lessons.puzzle import Puzzle

LESSONS: tuple[Lesson, ...] = (
    BassLesson(
        slug="bass",
        title="The Bass curve",
        setting="Sales of a new product often trace an S. In 1969 Frank Bass described it with two "
        "numbers, p and q. The dots are a simulated market. Drag p and q until the curve runs "
        "through them: can you bring R² above 0.99?",
        question="Now drag q to 0. When do the most people adopt?",
        options=("At the very start", "When half have adopted", "At the very end"),
        answer="At the very start",
        explanation=(
            "Without word of mouth, the same share p of those left adopts in every tick, and ever "
            "fewer are left. An S needs q above p: adopters must first make more adopters.",
            "The best fit to the dots is p = {run[p]:.4f} and q = {run[q]:.2f}, with R² = "
            "{run[r2]:.3f}. Yet nobody in that market knows p or q. The next lessons show where "
            "they come from.",
        ),
    ),
    Comparison(
        slug="thresholds",
        title="Thresholds and emergence",
        setting="Nobody here follows a curve. An imitator looks at its 8 contacts and adopts when "
        "its gain ΔU is above zero. We improve the product very slightly, from Δu = 0.50 to 0.51.",
        question="How much sooner will everyone have adopted?",
        options=("About a tenth sooner", "In under half the time", "At about the same time"),
        answer="In under half the time",
        before={"delta_u": 0.5},
        change={"delta_u": 0.51},
        explanation=(
            "It took {after[ticks]} ticks in place of {before[ticks]}. Contacts come in whole "
            "numbers: at Δu = 0.50 two adopters in eight make a tie, so an agent needs three. At "
            "0.51 two are enough.",
            "Both runs trace an S (R² of {before[r2]:.3f} and {after[r2]:.3f}) that no agent "
            "knows about: patches grow, then run out of room. Drag the slider back to "
            "tick 8, zoom in, and click a yellow agent at a patch's edge in each map.",
        ),
    ),
    Comparison(
        slug="innovators",
        title="Innovators and p",
        setting="Bass's p stands for adoption from outside, such as advertising, and q for word of "
        "mouth. Our 1,000 innovators adopt γ at a time. We raise γ from 125 to 500: the same "
        "people, reached four times as fast.",
        question="Which of the fitted coefficients more than doubles?",
        options=("p", "q", "Both", "Neither"),
        answer="p",
        before={"gamma": 125},
        change={"gamma": 500},
        explanation=(
            "p went from {before[p]:.4f} to {after[p]:.4f}, while q moved little, from "
            "{before[q]:.2f} to {after[q]:.2f}. Takeoff came earlier, at tick {after[takeoff]:.1f} "
            "in place of {before[takeoff]:.1f}.",
            "So p reflects how fast innovators arrive, and not only how many there are. "
            "Advertising starts the patches sooner, but does not change how they grow.",
        ),
    ),
    Comparison(
        slug="weak-ties",
        title="Weak ties and q",
        setting="So far everyone knows only their neighbours. With Pr = 0.04, about 8% of the "
        "links move to a random stranger. The number of links stays the same.",
        question="What happens to q, the strength of word of mouth?",
        options=("It falls", "It hardly changes", "It rises by more than half"),
        answer="It rises by more than half",
        change={"p_rewire": 0.04},
        explanation=(
            "q rose from {before[q]:.2f} to {after[q]:.2f}, and the run took {after[ticks]} ticks "
            "in place of {before[ticks]}. Nobody's rule changed, so q belongs to the network as "
            "much as to the people. The fitted p fell.",
            "On a plain lattice a patch grows only at its edge. Long links let adopters start new "
            "patches far away. Tick “Rewired links” to see some.",
        ),
    ),
    Comparison(
        slug="seeding",
        title="Where you seed",
        setting="An imitator needs two adopting contacts, and scattered innovators are often "
        "alone. So we put all 1,000 side by side in the centre, where they back each other up.",
        question="Is the whole market won sooner than with scattered innovators?",
        options=("Yes, sooner", "No, it takes over three times as long", "At about the same time"),
        answer="No, it takes over three times as long",
        change={"placement": "compact"},
        explanation=(
            "It took {after[ticks]} ticks in place of {before[ticks]}, and q fell from "
            "{before[q]:.2f} to {after[q]:.3f}.",
            "Most innovators in the cluster know only other innovators, so their example is "
            "wasted. One front has to cross the whole market, where scattered innovators start "
            "many. The paper's table shows no such effect; its rows match scattered innovators.",
        ),
    ),
    Puzzle(
        slug="puzzle",
        title="A puzzle: choose three",
        setting="Here are 18 people. Each adopts once more than 40% of their contacts have "
        "(Δu = 0.2). Under each dot is how many that takes. You may give the product to three.",
        question="Click three innovators who win everyone.",
        explanation=(
            "Only {winners} of the {choices} choices win everyone. The three best connected, "
            "{hubs}, win {won_by_hubs}: they sit side by side, and their examples overlap.",
            "Three close-knit groups, ABEF, CDHI and JKNO, cannot be entered from outside: no "
            "member has enough contacts beyond the group. So each needs an innovator of its own. "
            "Where you seed counts for more than how well known your innovators are.",
        ),
    ),
    Comparison(
        slug="failure",
        title="When diffusion fails",
        setting="At Δu = 0.3 the product wins everyone, slowly. We lower Δu to 0.2. The product "
        "is still better than what people have, and the innovators are the same.",
        question="How much of the market adopts in the end?",
        options=("Hardly anyone but the innovators", "About two thirds", "Everyone, but later"),
        answer="Hardly anyone but the innovators",
        before={"delta_u": 0.3},
        change={"delta_u": 0.2},
        explanation=(
            "Adoption stopped at {after[share]:.1%}, against {before[share]:.0%}. The innovators "
            "alone are 2.5%.",
            "An agent now needs four of its eight contacts, not three. Beside a straight front it "
            "has only three adopters, so no patch can keep growing. A better product can fail "
            "because everyone waits for everyone else. The Bass model has no such cliff.",
            "The flop's fitted p and q are the higher ones, but they only say how fast it reached "
            "its own tiny m. Read m first.",
        ),
    ),
    Comparison(
        slug="fit",
        title="When Bass fits, and when not",
        setting="The Bass curve fits the plain lattice very well. Bass assumed that everyone can "
        "meet everyone, so we move towards that, and send every link to a random stranger "
        "(Pr = 1).",
        question="Does the Bass curve fit better?",
        options=("Better", "Just as well", "Worse"),
        answer="Worse",
        change={"p_rewire": 1.0},
        explanation=(
            "R² fell from {before[r2]:.4f} to {after[r2]:.4f}, and the fitted p is almost zero "
            "although the innovators are the same. The Bass curve stays below the long, slow "
            "start.",
            "In Bass's model every adopter persuades a little. Here it takes over a fifth of "
            "one's contacts. Rewiring leaves people with more or fewer than 8, but most need two "
            "adopters, and among strangers two rarely meet until adopters are common. Then the "
            "market tips at once. A good fit describes a curve; it does not prove the mechanism.",
        ),
    ),
    Comparison(
        slug="differences",
        title="When people differ",
        setting="The paper conjectures that differences between people lower the ratio q/p. We "
        "keep the mean Δu at 0.6, with Pr = 0.01, and spread it between agents with a standard "
        "deviation of 0.4.",
        question="What happens to q/p?",
        options=("It falls, although q rises", "It falls, because q falls", "It rises"),
        answer="It falls, although q rises",
        before={"p_rewire": 0.01},
        change={"delta_u_sd": 0.4},
        explanation=(
            "q/p fell from {before[ratio]:.0f} to {after[ratio]:.0f}, as conjectured. But q rose, "
            "from {before[q]:.2f} to {after[q]:.2f}; p rose far more, from {before[p]:.4f} to "
            "{after[p]:.4f}. Agents with Δu above 1 adopt alone, and look like innovators.",
            "Can differences alone make an S? Not here. With α = 0 nothing that an imitator "
            "weighs ever changes, so all the willing adopt in tick 1. Such an S needs something "
            "to move, like a falling price.",
        ),
    ),
    Comparison(
        slug="noise",
        title="A little noise",
        setting="At Δu = 0.2 the product failed. But people do not always follow their ΔU. With a "
        "temperature of 0.03, an agent with no adopting contact has one chance in 600,000 of "
        "adopting in a tick. One with three of the four that it needs has 30%.",
        question="How much of the market adopts now?",
        options=("Hardly anyone, as before", "About a third", "Everyone"),
        answer="Everyone",
        before={"delta_u": 0.2},
        change={"temperature": 0.03},
        explanation=(
            "Adoption reached {after[share]:.0%} in {after[ticks]} ticks, against "
            "{before[share]:.1%} without noise.",
            "Adoption is for good, so mistakes do not cancel out: each one stays, and lowers the "
            "bar for its contacts. A front that could not move now creeps. Noise turns the cliff "
            "into a slope, and the question from whether into when.",
        ),
    ),
    Comparison(
        slug="price-cut",
        title="When to cut the price",
        setting="The product is weak (Δu = 0.3) and the launch slow (γ = 50, over 20 ticks). "
        "We can afford a price cut that lifts Δu to 0.6 for five ticks. It starts either at the "
        "launch, in tick 1, or in tick 20.",
        question="Which cut wins the whole market sooner?",
        options=("The one at the launch", "The one in tick 20", "They do equally well"),
        answer="The one in tick 20",
        before={"delta_u": 0.3, "gamma": 50, "changes": {1: {"delta_u": 0.6}, 6: {"delta_u": 0.3}}},
        change={"changes": {20: {"delta_u": 0.6}, 25: {"delta_u": 0.3}}},
        names=("Cut in tick 1", "Cut in tick 20"),
        explanation=(
            "The late cut won everyone in {after[ticks]} ticks, the early one in {before[ticks]}.",
            "During the cut an agent needs two adopting contacts, not three. At the launch hardly "
            "anyone has two, so most of the offer is wasted. By tick 20 all the innovators are in "
            "place, and patches start all over the market. A cut works through the adopters that "
            "you already have.",
        ),
    ),
    Replicated(
        slug="replicates",
        title="One run is not evidence",
        setting="A seed decides all that is left to chance, such as who the innovators are. Two "
        "students each run a town of 900, with a seed of their own. One rewires some links "
        "(Pr = 0.01), and gets the lower q. That is the opposite of lesson 4.",
        question="We run both settings on 20 seeds. What will they show?",
        options=(
            "In a small town, rewiring lowers q",
            "Rewiring makes no difference",
            "Rewiring raises q after all",
        ),
        answer="Rewiring raises q after all",
        before={"side": 30, "gamma": 5, "rng": 1},
        change={"p_rewire": 0.01, "rng": 12},
        names=("Plain, seed 1", "Rewired, seed 12"),
        primer=primers.TOWN,
        explanation=(
            "In this pair, which we picked to mislead, q fell from {before[q]:.2f} to "
            "{after[q]:.2f}. Over 20 seeds its mean rose from {before[mean_q]:.2f} to "
            "{after[mean_q]:.2f}. Chance alone moves q from {before[lowest_q]:.2f} to "
            "{before[highest_q]:.2f}, which is more than rewiring does.",
            "So run many seeds, and give both settings the same ones. Seed for seed, rewiring "
            "raised q in {higher} of the 20.",
        ),
    ),
    Comparison(
        slug="activation",
        title="Who goes first",
        setting="So far everyone has decided at the same moment. Now they take turns, in a new "
        "random order in each tick. The people, the network, the innovators and the rule stay "
        "the same, and each person still decides once in a tick.",
        question="What happens to q, the strength of word of mouth?",
        options=("Nothing, as the rule is the same", "It about doubles", "It about halves"),
        answer="It about doubles",
        before={"side": 60, "gamma": 20},
        change={"activation": "random"},
        names=("All at once", "In random order"),
        primer=primers.ORDER,
        explanation=(
            "q rose from {before[q]:.2f} to {after[q]:.2f}, and the run took {after[ticks]} ticks "
            "in place of {before[ticks]}. When all decide at once, news crosses one link in a "
            "tick. In turns, each sees those who went before, so it can cross several.",
            "The same people adopt in the end. But q depends on a choice that the modeller made, "
            "and that the rule does not mention. Always say which order you used.",
        ),
    ),
    Comparison(
        slug="leaving",
        title="When people leave",
        setting="Think of a subscription. People join by chance, more readily when their contacts "
        "use it, and those who leave may come back. In the first market 2% of users leave in "
        "each tick. In the second, 20% do.",
        question="What happens to the number of users in the second?",
        options=("It settles at about half", "It peaks, then dies out", "It nears 100%, but later"),
        answer="It settles at about half",
        before={"rule": "churn", "side": 60, "gamma": 90, "leaving": 0.02, "max_ticks": 60},
        change={"leaving": 0.2},
        names=("2% leave", "20% leave"),
        primer=primers.LEAVING,
        explanation=(
            "From tick 30 on, about {after[level][adopted]:.0%} are users, against "
            "{before[level][adopted]:.0%}. A market settles where as many join as leave. "
            "The level is steady, but the map shows that the users keep changing.",
            "Sales are not users. {after[share]:.0%} have bought at some time, and the Bass "
            "curve fits their first purchases well (R² = {after[r2]:.4f}). Those figures hide "
            "that nearly half of the buyers are not using the product.",
        ),
    ),
    Comparison(
        slug="rivals",
        title="Two rivals",
        setting="Two products start together, and people like to have what their contacts have. "
        "B is slightly better, with a value of 0.51 against A's 0.50. In the second market, an "
        "offer lifts A's value to 0.55 for the first five ticks, and then ends.",
        question="Who leads the second market long after the offer?",
        options=("B, the better product", "Neither: they share it", "A, for good"),
        answer="A, for good",
        before={"rule": "rivals", "side": 60, "gamma": 90, "p_rewire": 0.2, "max_ticks": 40}
        | {"value_a": 0.5, "value_b": 0.51},
        change={"changes": {1: {"value_a": 0.55}, 6: {"value_a": 0.5}}},
        names=("No offer", "An early offer on A"),
        primer=primers.RIVALS,
        explanation=(
            "Without the offer, B ends with {before[states][B][40]:.0%}. With it, A led by "
            "{after[states][A][5]:.0%} to {after[states][B][5]:.0%} when the offer ended, and went "
            "on to {after[states][A][40]:.0%}, although B was by then the better product.",
            "This is lock-in. One contact in eight adds 0.125 to a product's pull, and B's "
            "advantage is 0.01. Everyone may switch in every tick, but nobody gains by switching "
            "alone. Click an agent to see its chances.",
        ),
    ),
)
