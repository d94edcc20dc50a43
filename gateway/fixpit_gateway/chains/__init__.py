"""Reading option chains and recorded quotes, as vendors, brokers, spreadsheets and people save them."""
