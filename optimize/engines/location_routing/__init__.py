"""Sites, tours and van routes chosen together by search and proof, behind `Problem` and `Plan`."""
