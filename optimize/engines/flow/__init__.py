"""A mixed-integer program on HiGHS, to which each rule adds its part. See docs/flow.md."""
