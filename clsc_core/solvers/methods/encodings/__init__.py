"""How the methods represent a design: random keys, delivery paths and pheromone."""
