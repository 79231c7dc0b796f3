"""A real-valued genetic algorithm over directions."""

from collections.abc import Callable

import numpy as np

from .._core import FloatArray

_TOURNAMENT = 3
_ELITE_SHARE = 0.05
_BLEND = 0.5  # how far beyond its parents a gene may fall
_FIRST_STEP, _LAST_STEP = 0.3, 0.003


def evolve_direction(
    fitness: Callable[[FloatArray], FloatArray],
    n_genes: int,
    population_size: int,
    n_generations: int,
    rng: np.random.RandomState,
) -> FloatArray:
    """The fittest unit vector found. `fitness` scores rows, and ignores their sign."""
    n_elite = max(1, int(_ELITE_SHARE * population_size))
    n_children = population_size - n_elite

    def ranked(individuals: FloatArray) -> FloatArray:
        units = individuals / np.linalg.norm(individuals, axis=1, keepdims=True)
        return units[np.argsort(-fitness(units), kind="stable")]

    population = ranked(rng.normal(size=(population_size, n_genes)))
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, n_generations):
        # In a ranked population, the lowest index drawn wins the tournament.
        draws = rng.randint(population_size, size=(2, n_children, _TOURNAMENT))
        mothers, fathers = population[draws.min(axis=2)]
        # Opposite vectors are the same index, and would cancel in crossover.
        fathers *= np.where(np.vecdot(mothers, fathers) < 0, -1, 1)[:, None]
        children = mothers + rng.uniform(-_BLEND, 1 + _BLEND, mothers.shape) * (fathers - mothers)
        mutated = rng.random_sample(children.shape) < 1 / n_genes
        children += mutated * rng.normal(scale=step, size=children.shape)
        population = ranked(np.vstack([population[:n_elite], children]))
    return population[0]
