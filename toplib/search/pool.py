"""The routes that a TOP's chains have met, and new teams made of them.

Two routes of an optimum are often met by different chains, each beside poorer company. A local
search picks a team in a few milliseconds. It lets routes overlap, and a shared customer then stays
on one of them.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel, long_kernel
from toplib.runtime.rng import below, random_state
from toplib.search._lists import sites_on
from toplib.search._records import PricesRecord
from toplib.search.state import State, customers

MOST_CUSTOMERS = 500  # with more, there are too few chains to fill a pool
NOTED = 300  # a chain keeps this many of the latest routes
POOLED = 6000  # and the pool this many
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
    return Notes(
        sites=np.zeros((rows, most_stops), np.uint32),
        sizes=np.zeros(rows, int),
        marks=np.zeros(rows, np.uint64),
        seen=np.zeros(SLOTS, np.uint64),
        written=np.zeros(1, int),
    )


@kernel
def note_routes(notes: Notes, state: State, prices: PricesRecord) -> None:
    """Note each route that fits, unless its set of customers was noted lately."""
    rows = len(notes.sizes)
    if rows == 0:
        return
    for r in range(len(state.routes)):
        route = state.routes[r]
        slot = route.mark % np.uint64(SLOTS)
        if notes.seen[slot] != route.mark and route.length <= prices.limit and route.warp == 0:
            row = notes.written[0] % rows
            notes.seen[slot] = notes.marks[row] = route.mark
            notes.sizes[row] = route.stops
            notes.written[0] += 1
            site = np.uint32(customers(state) + r)
            for k in range(route.stops):
                site = state.links[site].succ
                notes.sites[row, k] = site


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
        teams = np.zeros((tries, vehicles), int)
        scores = np.zeros(tries, int)
        draft = TeamDraft(
            visits=np.ascontiguousarray(self._visits),
            prizes=self.prizes,
            gains=np.zeros(len(self.routes), np.int32),
            visitors=np.zeros(len(self.prizes), int),
        )
        build_teams(draft, teams, scores, random_state(int(rng.integers(2**31))))
        old = self._tried | {frozenset(sites_on(routes)) for routes in known}
        for team in teams[np.argsort(-scores, kind="stable")]:
            visited = frozenset(np.concatenate([self.routes[r] for r in team]).tolist())
            if visited not in old:
                break
        self._tried.add(visited)
        taken: set[int] = set()
        routes = []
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
def enrol(draft: TeamDraft, route: int, sign: np.int64) -> None:
    """Put a route on the team, or with `sign` -1 take it off, and keep the gains true."""
    gains = draft.gains
    for site in range(len(draft.visits)):
        if draft.visits[site, route]:
            draft.visitors[site] += sign
            if draft.visitors[site] == max(sign, 0):  # its first visitor came, or its last one left
                change = np.int32(sign * draft.prizes[site])
                row = draft.visits[site]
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
    m = teams.shape[1]
    gains = draft.gains
    on = np.int64(1)
    off = np.int64(-1)
    for site in range(len(draft.visits)):
        for r in range(len(gains)):
            # A product in place of an `if` lets the processor add several at a time.
            gains[r] += draft.prizes[site] * draft.visits[site, r]
    for t in range(len(teams)):
        team = teams[t]
        for k in range(m):
            team[k] = greatest(gains, rng) if k else below(rng, len(gains))
            enrol(draft, team[k], on)
        unchanged = 0  # turns in a row that gained nothing
        for turn in range(3 * m):
            k = turn % m
            enrol(draft, team[k], off)
            route = greatest(gains, rng)
            unchanged = unchanged + 1 if gains[route] == gains[team[k]] else 0
            team[k] = route
            enrol(draft, route, on)
            if unchanged >= m - 1:
                break
        for route in team:
            enrol(draft, route, off)
            scores[t] += gains[route]
