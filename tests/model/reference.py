"""A model that shares no logic with ours: it asks everyone in every tick, with plain loops.

It takes the market and the values of a tick from one of our models, and nothing that happened.
"""

from types import SimpleNamespace

import numpy as np

from model.market.streams import Stream, stream


def play(model, ticks):
    """Everyone's state at ticks 0 to `ticks`."""
    parameters, market, rule = model.parameters, model.market, model.imitator_class
    graph = market.network.to_networkx()
    number = {label: node for node, label in enumerate(graph)}
    links = graph.pred if graph.is_directed() else graph.adj
    weights = [
        dict(sorted((number[other], link.get("weight", 1)) for other, link in links[label].items()))
        for label in graph
    ]
    coins, innovators = stream(model.seed, Stream.COINS), market.innovators.tolist()
    history = [[rule.states[0]] * len(graph)] * 2
    for tick in range(ticks + 1):
        before, last, now = *history[-2:], list(history[-1])
        conditions, values = model.conditions_at(tick)
        values |= {"alpha": conditions.alpha, "delta_u": conditions.delta_u, "trait": market.trait}
        for node, state in enumerate(last):
            if node in innovators:
                if tick == model.reached_at(node):
                    now[node] = rule.adopted_states[
                        innovators.index(node) % len(rule.adopted_states)
                    ]
            elif tick:
                own = {n: v.item(node) if np.ndim(v) else v for n, v in values.items()}
                own |= situation(rule, weights[node], before, last, parameters.weighted)
                own["model"] = SimpleNamespace(parameters=parameters, tick=tick, time=tick)
                now[node] = decide(person(rule, own, state), rule, state, coins)
        history.append(now)
    return history[2:]


def situation(rule, weights, before, last, weighted):
    def share_in(*states):
        chosen = [weights[other] if weighted else 1 for other in weights if last[other] in states]
        whole = sum(weights.values()) if weighted else len(weights)
        return sum(chosen) / whole if whole else 0.0

    adopters = [other for other in weights if last[other] in rule.adopted_states]
    return {
        "contact_count": len(weights),
        "adopted_contacts": len(adopters),
        "newly_adopted_contacts": sum(before[a] not in rule.adopted_states for a in adopters),
        "adopter_share": share_in(*rule.adopted_states),
        "share_in": share_in,
        "contacts_in": lambda *states: sum(last[other] in states for other in weights),
    }


def person(rule, own, state, plain_classes={}):  # noqa: B006
    """An object of the rule's class, in which plain values hide our properties."""
    if rule not in plain_classes:
        hidden = ["adopter_share", "state"] + ["trait"] * ("trait" not in vars(rule))
        plain_classes[rule] = type("Plain", (rule,), dict.fromkeys(hidden))
    agent = object.__new__(plain_classes[rule])
    vars(agent).update(own, state=state, adopted=state in rule.adopted_states, _product="adopted")
    return agent


def decide(agent, rule, state, coins):
    chances = agent.chances()
    moves = [
        (other, chances[other]) for other in rule.states if other != state and chances.get(other)
    ]
    sure = [other for other, chance in moves if chance == 1]
    if sure or not moves:
        return sure[0] if sure else state
    coin = coins.random()
    for other, chance in moves:
        coin -= chance
        if coin < 0:
            return other
    return state


def first_adoptions(history, rule):
    adopted = np.isin(history, rule.adopted_states)
    return np.where(adopted.any(axis=0), adopted.argmax(axis=0), -1)
