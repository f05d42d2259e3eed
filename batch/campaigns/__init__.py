"""From calibrated markets to the worth of a campaign."""
