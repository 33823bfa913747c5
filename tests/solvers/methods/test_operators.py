"""Each operator on an example worked by hand."""

import math

import numpy as np
from pytest import approx

from clsc_core.solvers.methods import abc, ga, ica, memetic, pso, sa, scant

ONE, OTHER = np.array([0.1, 0.2, 0.3, 0.4]), np.array([0.9, 0.6, 0.3, 0.0])


def test_arithmetic_crossover():
    assert ga.arithmetic_crossover(ONE, OTHER, 0.25) == approx([0.7, 0.5, 0.3, 0.1])


def test_blend_crossover_reaches_half_the_distance_beyond_the_parents_and_stays_in_range():
    assert ga.blend_crossover(ONE, OTHER, np.array([0, 1, 0.3, 0.5])) == approx([0, 0.8, 0.3, 0.2])


def test_single_point_crossover():
    assert ga.single_point_crossover(ONE, OTHER, 1).tolist() == [0.1, 0.6, 0.3, 0.0]


def test_inversion():
    assert ga.inversion(ONE, 1, 4).tolist() == [0.1, 0.4, 0.3, 0.2]


def test_annealing_accepts_by_the_rule_of_metropolis():
    assert [sa.acceptance(*each) for each in ((-5, 1), (2000, 2000), (1, 0))] == approx([1, 1 / math.e, 0])


def test_exchange_leaves_the_original():
    assert (sa.exchange(ONE, 0, 3).tolist(), ONE[0]) == ([0.4, 0.2, 0.3, 0.1], 0.1)


def test_a_particle_is_pulled_both_ways_up_to_its_top_speed():
    draws = np.array([[0.5, 1], [0.25, 1]])
    velocity = pso.accelerate(np.array([0.2, 0]), np.array([0.4, -1]), np.array([-0.2, -1]), draws, pso.Parameters())
    assert velocity == approx([0.5 * 0.2 + 1.5 * 0.5 * 0.4 - 2 * 0.25 * 0.2, -0.5])


def test_a_bee_changes_only_the_chosen_keys():
    assert abc.neighbour_of(ONE, OTHER, np.array([0, 3]), np.array([-0.5, 1])) == approx([0.5, 0.2, 0.3, 0.8])


def test_a_colony_moves_towards_its_imperialist():
    moved = ica.assimilate(ONE, OTHER, np.array(0.25), np.array([0, 1, 1, -0.5]), ica.Parameters())
    assert moved == approx([0.5, 0.8, 0.3, 0.4])


def test_a_better_colony_becomes_the_imperialist():
    imperialist_of = np.array([0, 0, 0, 3, 3])
    ica.promote_best_colonies(imperialist_of, np.array([5.0, 7, 4, 1, 2]))
    assert imperialist_of.tolist() == [2, 2, 2, 3, 3]


def test_the_weakest_empire_loses_its_weakest_colony_and_then_falls():
    imperialist_of, values, rng = np.array([0, 0, 0, 3, 3]), np.array([5.0, 9, 7, 1, 2]), np.random.default_rng(0)
    assert ica.total_costs(imperialist_of, values, 0.1)[1] == approx([5.8, 1.2])
    ica.compete(rng, imperialist_of, values, 0.1)
    assert imperialist_of.tolist() == [0, 3, 0, 3, 3]
    ica.compete(rng, imperialist_of, values, 0.1)
    assert imperialist_of.tolist() == [3] * 5


def test_two_point_crossover():
    children = memetic.two_point_crossover(np.arange(5), np.arange(10, 15), 1, 3)
    assert np.array(children).tolist() == [[0, 11, 12, 3, 4], [10, 1, 2, 13, 14]]


def test_the_memetic_local_search_redraws_one_gene_for_30_to_70_percent_of_its_values():
    rng = np.random.default_rng(0)
    draws = [memetic.redrawn(rng, np.array([7, 8, 9]), 1, 10) for _ in range(200)]
    copies = np.vstack(draws)
    assert set(map(len, draws)) == {3, 4, 5, 6, 7}
    assert [set(column) for column in copies.T.tolist()] == [{7}, set(range(10)), {9}]


def test_the_best_ant_so_far_deposits_the_pheromone_more_and_more_often():
    chances = [scant.chance_of_best_so_far(iteration, 100) for iteration in (0, 50, 100, 900)]
    assert chances == approx([0.1, 0.55 / 1.5, 0.5, 0.5])
