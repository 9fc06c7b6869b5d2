"""Getting a machine ready for the course: its benchmark files, and every method compiled."""

import io
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import redirect_stderr
from threading import Thread
from typing import Any

from toplib import datasets
from toplib.core.problems import MTSP, TOP

SAMPLES = {TOP: "p5.2.h", MTSP: "appendix_b"}


def prepare(fetch: bool = True, say: Callable[[str], Any] = print) -> None:
    """Compile every method and, meanwhile, download the files that the notebooks use.

    A download that fails is raised only after the compiling is done.
    """
    download: Future[Any] = Future()
    if fetch:
        Thread(target=_download, args=(download, say), daemon=True).start()
    say("Compiling the methods. The first time, this takes a minute or two.")
    for method in compile_methods():
        say(f"{method} is ready.")
    if fetch:
        download.result()


def compile_methods() -> Iterator[str]:
    """Fill the cache of kernels, in two processes, and name each method as it is done."""
    from joblib import Parallel, cpu_count, delayed

    from toplib.runtime._catalogue import SEARCH, described
    from toplib.solver import METHODS

    # Notebook 00 needs the search first. The methods that call it wait until it is compiled.
    names = sorted(METHODS, key=lambda name: (name != SEARCH.name, described(name).calls_search))
    parallel = Parallel(min(2, cpu_count()), return_as="generator_unordered", batch_size=1)
    return parallel(delayed(_compile)(method) for method in names)


def _compile(method: str) -> str:
    from toplib.runtime._catalogue import described
    from toplib.solver import METHODS, solve

    for problem in METHODS[method]:
        sample = datasets.load(SAMPLES[problem])
        for variant in [{}, *described(method).variants.get(problem, [])]:
            options = dict(variant)
            changes = {key: options.pop(key) for key in sample.fields() if key in options}
            with redirect_stderr(io.StringIO()):  # the notice that it compiles
                solve(sample.replace(**changes), method, iterations=3, time_limit=2, **options)
    return method


def _download(outcome: Future[Any], say: Callable[[str], Any]) -> None:
    try:
        datasets.fetch(name for name in datasets.course_names() if not datasets.available(name))
        say("The benchmark files are ready.")
        outcome.set_result(None)
    except Exception as error:
        outcome.set_exception(error)
