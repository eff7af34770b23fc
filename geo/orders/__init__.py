"""Order lines as an ERP exports them, summed to shipments and to the places that get them."""
