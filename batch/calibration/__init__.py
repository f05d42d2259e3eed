"""From a market's sales to markets of agents that could have made them."""
