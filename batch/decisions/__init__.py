"""From p and q to micro-parameters, and from those to the worth of a campaign."""
