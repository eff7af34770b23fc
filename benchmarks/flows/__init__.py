"""The flow engine on published, real and generated cases, beside plain HiGHS."""
