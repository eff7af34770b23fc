"""Place an address by its postcode or town, from lists that need no map."""
