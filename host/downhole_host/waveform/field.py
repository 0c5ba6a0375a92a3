"""The elastic field of a shear beam on flat, damped layers, and how it changes with each layer.

The displacement along a horizontal surface force, at distance r and angle θ from its line, is

    u = 1/4π ∫ [(U + V) J0(kr) − (U − V) J2(kr) cos 2θ] k dk

where U and V are the P-SV and SH responses to a plane load of wavenumber k. This holds the near
field, the echoes and the surface waves. Time goes as exp(iωt).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import jv

from downhole.arrays import Complexes, Floats, Indices
from downhole_host.waveform.stiffness import Column, Stiffness, Wave, psv_stiffness, sh_stiffness

REFERENCE_HZ = 60.0  # damping makes velocity grow with frequency; it is stated at this one
# The integrand's poles lie just under the real axis. A path that rises above it sees a smooth
# function, and needs some thirty wavenumbers where the real axis needs a thousand.
PATH_ANGLE = 0.45  # radians, at which it leaves the origin
PATH_HEIGHT = 1.3  # times 1/r: any higher, and the Bessel functions grow
PATH_STEP = 0.42  # the sum's error is about exp(−2π angle / step)
LEAST_WAVENUMBER = 0.15  # times 1/depth
DECAYED = 9.0  # nepers, between the surface and the first receiver
BEAM_POINTS = 12
NUDGE = 1e-5  # of a log velocity, to differentiate a layer's stiffness
SINGLE_SCALE = 1e8  # a usual modulus in pascals: it keeps single precision well within its range


@dataclass(frozen=True, eq=False)
class Ground:
    """A value for each layer. The last layer has no end."""

    tops_m: Floats
    vs_mps: Floats
    vp_mps: Floats
    density_kgm3: Floats
    damping: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """Receivers, from the top down, each at the top of a layer and abreast of the beam's middle."""

    nodes: Indices
    offsets_m: Floats
    beam_length_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Path:
    """Wavenumbers, and their weights in the integral for each receiver."""

    k: Complexes
    sh: Complexes
    psv: Complexes


def wavenumber_path(ground: Ground, layout: Layout, highest_hz: float) -> Path:
    depths_m = ground.tops_m[layout.nodes]
    reach_m = max(np.hypot(layout.offsets_m.max(), layout.beam_length_m / 2), depths_m[0])
    scale = PATH_HEIGHT / reach_m / PATH_ANGLE
    slowest_mps = ground.vs_mps[ground.tops_m <= 2 * depths_m[0]].min()
    most = np.hypot(2 * np.pi * highest_hz / slowest_mps, DECAYED / depths_m[0])
    least = LEAST_WAVENUMBER / np.hypot(depths_m[-1], reach_m)
    u = np.arange(np.log(least / scale), most / scale + PATH_STEP, PATH_STEP) + 1j * PATH_ANGLE
    k = scale * (u + np.log(1 + np.exp(-u)))  # even steps in log k at first, and then in k
    k_dk = k * scale * PATH_STEP / (1 + np.exp(-u))
    points, shares = np.polynomial.legendre.leggauss(BEAM_POINTS if layout.beam_length_m else 1)
    offsets_m, which = np.unique(layout.offsets_m, return_inverse=True)
    along_m = points * layout.beam_length_m / 2
    r_m = np.maximum(np.hypot(offsets_m[:, None], along_m), 1e-9)
    kr = k[:, None, None] * r_m
    round_part = (jv(0, kr) @ shares).T * k_dk / (8 * np.pi)
    lobed_part = (jv(2, kr) * (2 * (along_m / r_m) ** 2 - 1) @ shares).T * k_dk / (8 * np.pi)
    return Path(k, (round_part + lobed_part)[which], (round_part - lobed_part)[which])


class Field:
    """At some frequencies ω, which lie on or under the real axis."""

    def __init__(self, ground: Ground, layout: Layout, path: Path, omega: Complexes) -> None:
        self._ground, self._layout, self._path = ground, layout, path
        # Constant Q (Kjartansson 1979): velocity goes as (iω) to the power arctan(2D)/π.
        self._log_frequency = np.log(1j * omega / (2 * np.pi * REFERENCE_HZ))
        power = np.arctan(2 * ground.damping)[:, None] / np.pi
        dispersion = np.exp(power * self._log_frequency) * np.cos(np.pi * power / 2)
        density = ground.density_kgm3[:, None] / SINGLE_SCALE
        vs, vp = ground.vs_mps[:, None] * dispersion, ground.vp_mps[:, None] * dispersion
        self._modulus, self._inertia = (density * vs**2)[..., None], (density * omega**2)[..., None]
        self._half_m = np.append(np.diff(ground.tops_m), 0.0)[:, None, None] / 2
        self._ks2, self._kp2 = ((omega / vs) ** 2)[..., None], ((omega / vp) ** 2)[..., None]
        self._s, self._p = self._wave(self._ks2), self._wave(self._kp2)
        self._sh = Column(sh_stiffness(self._modulus, self._s))
        self._psv = Column(self._psv_stiffness(self._modulus, self._s, self._p))

    def displacement(self) -> Complexes:
        """Metres for a newton, by receiver and frequency."""
        nodes, path = self._layout.nodes, self._path
        total = self._sh.motion[0, nodes] @ path.sh[..., None]
        total += self._psv.motion[0, nodes] @ path.psv[..., None]
        return np.asarray(total[..., 0] / SINGLE_SCALE)

    def derivatives(self) -> Complexes:
        """By property (log Vs, log Vp, log density, damping), layer, receiver and frequency."""
        nodes, path = self._layout.nodes, self._path
        stiffer = self._modulus * np.exp(2 * NUDGE)
        s, p = self._faster(self._s, self._ks2), self._faster(self._p, self._kp2)
        sh_forces = _forces(self._sh, sh_stiffness(stiffer, s))
        psv_forces = _forces(
            self._psv,
            self._psv_stiffness(stiffer, s, self._p),
            self._psv_stiffness(self._modulus, self._s, p),
        )
        changes = self._psv.changes(psv_forces, nodes, path.psv)
        changes[..., :2] += self._sh.changes(sh_forces, nodes, path.sh)
        density, vs, vp = changes.transpose(3, 0, 2, 1) / -SINGLE_SCALE
        damping = self._ground.damping[:, None, None]
        by_power = self._log_frequency - np.pi / 2 * np.tan(np.arctan(2 * damping) / 2)
        return np.array(
            [vs, vp, density, (vs + vp) * (by_power * 2 / np.pi / (1 + 4 * damping**2))]
        )

    def _wave(self, wavenumber_squared: Complexes) -> Wave:
        vertical = np.sqrt(self._path.k**2 - wavenumber_squared)
        decay = np.exp(-2 * self._half_m * vertical)
        decay[-1] = 0
        return Wave(vertical, (1 - decay) / (1 + decay))

    def _faster(self, wave: Wave, wavenumber_squared: Complexes) -> Wave:
        change = NUDGE * wavenumber_squared / wave.vertical
        return Wave(wave.vertical + change, wave.tanh + (1 - wave.tanh**2) * self._half_m * change)

    def _psv_stiffness(self, modulus: Complexes, s: Wave, p: Wave) -> Stiffness:
        return psv_stiffness(modulus, self._inertia, self._path.k, s, p)


def _forces(column: Column, *nudged: Stiffness) -> Complexes:
    """The change in each layer's forces with its log density, and with each nudge."""
    # At given velocities stiffness is proportional to density.
    forces = column.layers.forces(column.motion)
    return np.array([forces, *((each.forces(column.motion) - forces) / NUDGE for each in nudged)])
