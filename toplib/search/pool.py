"""The routes that a TOP's chains have met, and new teams made of them.

Two routes of an optimum are often met by different chains, each beside poorer company. A local
search picks a team in a few milliseconds. It lets routes overlap, and a shared customer then stays
on one of them.
"""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel, long_kernel
from toplib.runtime.rng import below, random_state
from toplib.search.state import State, customers

MOST_CUSTOMERS = 500  # with more, there are too few chains to fill a pool
NOTED, POOLED = 300, 6000  # a chain, and the pool, keep this many of the latest routes
SLOTS = 4096  # of the table by which a chain knows the routes that it has noted


class Notes(NamedTuple):
    """The latest routes that one chain has met, a row each. The rows are used in a circle."""

    sites: Array
    sizes: Array
    marks: Array  # 0 for a row without customers
    seen: Array  # SLOTS marks
    written: Array  # one number: the rows so far


def new_notes(rows: int, most_stops: int) -> Notes:
    """Room for `rows` routes. With none, nothing is noted."""
    sizes, marks, seen = np.zeros(rows, int), np.zeros(rows, np.uint64), np.zeros(SLOTS, np.uint64)
    return Notes(np.zeros((rows, most_stops), np.uint32), sizes, marks, seen, np.zeros(1, int))


@kernel
def note_routes(notes: Notes, state: State, prices: Any) -> None:
    """Note each route that fits, unless its set of customers was noted lately."""
    for r in range(len(state.routes) if len(notes.sizes) else 0):
        route = state.routes[r]
        slot = route.mark % np.uint64(SLOTS)
        if notes.seen[slot] != route.mark and route.length <= prices.limit and route.warp == 0:
            row, site = notes.written[0] % len(notes.sizes), np.uint32(customers(state) + r)
            notes.seen[slot] = notes.marks[row] = route.mark
            notes.sizes[row] = route.stops
            notes.written[0] += 1
            for k in range(route.stops):
                notes.sites[row, k] = site = state.links[site].succ


class Pool:
    """Routes that fit, one for each set of customers."""

    def __init__(self, prizes: Array) -> None:
        # Whole numbers add up alike in any order, and several at a time.
        self.prizes = np.ceil(2**29 * (prizes / (prizes.sum() or 1))).astype(np.int32)
        self.routes: list[Array] = []
        self._visits = np.zeros((len(prizes), 0), bool)  # by site and route
        self._marks: set[int] = {0}
        self._tried: set[frozenset[int]] = set()

    def add(self, notes: Notes) -> None:
        """Take in those of a chain's routes that are new."""
        rows = {mark: k for k, mark in enumerate(notes.marks.tolist()) if mark not in self._marks}
        self._marks.update(rows)
        new = [notes.sites[k, : notes.sizes[k]].copy() for k in rows.values()]
        visits = np.zeros((len(self.prizes), len(new)), bool)
        for column, route in zip(visits.T, new):
            column[route] = True
        self.routes = [*self.routes, *new][-POOLED:]
        self._visits = np.c_[self._visits, visits][:, -POOLED:]

    def team(
        self, vehicles: int, tries: int, known: Iterable[Routes], rng: np.random.Generator
    ) -> Routes:
        """The best of some teams, passing over those with the customers of an earlier solution."""
        teams, scores = np.zeros((tries, vehicles), int), np.zeros(tries, int)
        gains, visitors = np.zeros(len(self.routes), np.int32), np.zeros(len(self.prizes), int)
        draft = TeamDraft(np.ascontiguousarray(self._visits), self.prizes, gains, visitors)
        build_teams(draft, teams, scores, random_state(int(rng.integers(2**31))))
        old = self._tried | {frozenset(itertools.chain(*routes)) for routes in known}
        for team in teams[np.argsort(-scores, kind="stable")]:
            visited = frozenset(np.concatenate([self.routes[r] for r in team]).tolist())
            if visited not in old:
                break
        self._tried.add(visited)
        taken, routes = set[int](), []
        for r in rng.permutation(team):
            routes.append([site for site in self.routes[r].tolist() if site not in taken])
            taken.update(routes[-1])
        return routes


class TeamDraft(NamedTuple):
    """The pool and a team in the making, as the kernels see them."""

    visits: Array  # by site and route
    prizes: Array
    gains: Array  # by route: the prizes that it would add to the team
    visitors: Array  # by site: how many of the team's routes visit it


@long_kernel
def enrol(draft: TeamDraft, route: int, sign: Any) -> None:
    """Put a route on the team, or with `sign` -1 take it off, and keep the gains true."""
    gains = draft.gains
    for site in range(len(draft.visits)):
        if draft.visits[site, route]:
            draft.visitors[site] += sign
            if draft.visitors[site] == (sign > 0):  # its first visitor came, or its last one left
                change, row = np.int32(sign * draft.prizes[site]), draft.visits[site]
                for r in range(len(gains)):
                    gains[r] -= change if row[r] else np.int32(0)


@kernel
def greatest(gains: Array, rng: Array) -> int:
    """One of the routes that would add most."""
    most = gains[0]
    for r in range(len(gains)):
        most = max(most, gains[r])
    r = below(rng, len(gains))
    while gains[r] != most:
        r = r + 1 if r + 1 < len(gains) else 0
    return r


@long_kernel
def build_teams(draft: TeamDraft, teams: Array, scores: Array, rng: Array) -> None:
    """Build each team greedily around a random route, then replace routes while that pays."""
    m, gains, on, off = teams.shape[1], draft.gains, np.int64(1), np.int64(-1)
    for site in range(len(draft.visits)):
        for r in range(len(gains)):
            gains[r] += draft.prizes[site] * draft.visits[site, r]
    for t in range(len(teams)):
        team, unchanged = teams[t], 0
        for k in range(m):
            team[k] = greatest(gains, rng) if k else below(rng, len(gains))
            enrol(draft, team[k], on)
        for turn in range(3 * m):
            enrol(draft, team[turn % m], off)
            route = greatest(gains, rng)
            unchanged = unchanged + 1 if gains[route] == gains[team[turn % m]] else 0
            team[turn % m] = route
            enrol(draft, route, on)
            if unchanged >= m - 1:
                break
        for route in team:
            enrol(draft, route, off)
            scores[t] += gains[route]
