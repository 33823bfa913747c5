"""From a company's own records, such as shipment lines, to a network."""
