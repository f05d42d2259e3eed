"""Output on streams that are not a UTF-8 terminal."""

import io
from contextlib import redirect_stdout

from batch.adopters import main as adopters
from diffusion_io.command import Parser, run_command


def test_a_pipe_with_a_code_page_gets_signs_spelt_out():
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    with redirect_stdout(pipe):
        run_command(Parser("x", "", ""), lambda _: print("F(t−1), Δu, γ ≥ 1, Dvořák", end=""), [])
    assert pipe.buffer.getvalue().decode("cp1252") == "F(t-1), Deltau, gamma >= 1, Dvorák"


def test_a_table_can_be_printed_in_jupyter_which_takes_only_text():
    with redirect_stdout(io.StringIO()) as cell:
        assert adopters(["--side", "10"]) == 0
    assert len(cell.getvalue().splitlines()) == 101
