"""Questions that take several solves: today's network, a proposal, and why no plan exists."""
