from polycr.foundation.deadline import Deadline
from polycr.geometry.oracles.branching import Branch, Cut, ZeroOneProgram


def test_a_node_with_no_solution_is_closed_by_a_dual_ray():
    # 2x ≤ 1 holds at x = ½, and leaves nothing once x = 1.
    cut = Cut(("half",), (0,), (2,))
    program = ZeroOneProgram(1, lambda x: [cut] * bool(x[0] > 0.6), lambda x: (None, x))
    proof = program.maximise([4], [0], Deadline())
    assert program.value == 0 and isinstance(proof, Branch)
    assert [label for _, label in proof.one.multipliers] == [cut.label]
