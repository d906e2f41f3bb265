"""An analysis as plain data, in SI units."""

import dataclasses
from typing import Any

import numpy as np

from .analysis import Analysis
from .partition import paper_matrices
from .verdicts import verdicts


def summarise(analysis: Analysis) -> dict[str, Any]:
    poses, parts, regular = analysis.poses, analysis.parts, analysis.regular
    mechanism, checks = poses.mechanism, verdicts(analysis)
    robot, human = mechanism.robot.each("name"), mechanism.human.each("name")
    low, high = analysis.absorbed.transpose(2, 1, 0)
    return {
        "name": mechanism.name,
        "passed": all(check.passed is not False for check in checks),
        "checks": [dataclasses.asdict(check) for check in checks],
        "mobility": analysis.mobility,
        "controlled": robot[parts.controlled].tolist(),
        "adaptive": robot[parts.adaptive].tolist(),
        "poses": len(poses.q),
        "singular_poses": poses.wanted[analysis.singular],
        "reference": {
            "human": poses.human[poses.reference],
            "robot": poses.q[poses.reference],
            "matrices": paper_matrices(poses, parts, poses.reference),
        },
        "actuation": {
            str(name): [torque.min(), torque.max()]
            for name, torque in zip(
                robot[parts.controlled], analysis.loads.actuation[regular].T, strict=True
            )
        },
        "misalignments": {
            str(name): {
                "absorbed": [np.nanmax(low[n]), np.nanmin(high[n])],
                "absorbed_at_best": [np.nanmin(low[n]), np.nanmax(high[n])],
                "load": np.abs(analysis.loads.load[regular, n]).max(),
            }
            for n, name in enumerate(human[mechanism.misaligning])
        },
        "planes": [
            {"joint": plane.joint, "robot_joints": plane.robot_joints, "shift": plane.largest}
            for plane in analysis.planes
        ],
    }
