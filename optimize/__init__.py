"""The model and its methods: arrays in, plan out."""
