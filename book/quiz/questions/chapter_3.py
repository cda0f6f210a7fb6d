"""Deriving Z3RO."""

from math import floor, sqrt

from z3ro_quiz import Draw, Problem, db, from_db, question, require, sig
from z3ro_quiz.null import Null


@question("What the null asks of an amplifier", chapter=3, minutes=5)
def saturated_power(draw: Draw) -> Problem:
    null, total_w = Null.drawn(draw), draw.between(0.3, 2, 0.05)
    mean_mw, gamma, share = (
        1000 * total_w / null.antennas,
        null.gamma,
        null.saturated / null.antennas,
    )
    asked = mean_mw * null.alpha2 * gamma**2
    return Problem(
        text=f"""An array of {null.antennas} antennas in line of sight uses Z3RO with
            {null.saturated} saturated antennas. If its amplifiers were linear, they would put out
            {total_w} W in all. What mean power is asked of each saturated amplifier?""",
        answer=asked,
        unit="mW",
        steps=[
            null.gamma_step,
            null.alpha_step,
            rf"""The average is {sig(mean_mw)} mW, and a saturated amplifier is asked for
                $\gamma^2\alpha^2$ times that, or {sig(asked)} mW.""",
        ],
        mistakes=[
            (mean_mw * gamma**2, "The total is fixed, so all the weights must be scaled down."),
            (
                mean_mw * gamma / (1 - share + share * gamma),
                r"The ratio $\gamma$ is of amplitudes. Square it for powers.",
            ),
            (
                mean_mw / (2 * share),
                "You balanced the two groups' powers. The null balances the cubes of amplitudes.",
            ),
            (asked * null.saturated, "That is all the saturated amplifiers together."),
        ],
    )


@question("Sharing the job", chapter=3, minutes=7)
def most_saturated_antennas(draw: Draw) -> Problem:
    antennas, spare_db = int(draw.between(96, 512, 16)), draw.between(2.2, 5, 0.1)

    def level(kept: float) -> float:
        half = (2 - kept) / (2 * (1 - kept))
        return half + sqrt(half**2 - 1)

    kept = from_db(-spare_db)
    gamma = level(kept)
    most = antennas / (1 + gamma**3)
    require(0.2 < most % 1 < 0.8 and 3 < most < 40)
    return Problem(
        text=rf"""In line of sight, Z3RO keeps the share $(\gamma - 1)^2/(\gamma^2 - \gamma + 1)$ of
            MRT's array gain, where $\gamma$ is a saturated antenna's amplitude over an ordinary
            one's. An array has {antennas} antennas, and its link can spare {spare_db} dB of array
            gain. You want to ask as little as you can of each saturated amplifier. How many
            antennas do you saturate?""",
        answer=floor(most),
        unit="antennas",
        tolerance=0,
        steps=[
            f"""More saturated antennas share the job, and cost more gain. So take the most that
                keep the share {sig(kept)}.""",
            rf"""That gives $\gamma^2 - {sig((2 - kept) / (1 - kept))}\gamma + 1 = 0$, whose root
                above 1 is $\gamma = {sig(gamma)}$.""",
            rf"""The null needs $\gamma^3 = (M - M_s)/M_s$, so
                $M_s = M/(1 + \gamma^3) = {sig(most)}$. Round down, to {floor(most)}.""",
        ],
        mistakes=[
            (floor(most) + 1, "That costs a little more than the link can spare. Round down."),
            (
                floor(antennas / (1 + gamma**2)),
                "The null balances the cubes of the amplitudes, and not their squares.",
            ),
            (
                1,
                "One saturated antenna keeps the most array gain, but is asked for the most power.",
            ),
        ],
    )


@question("A null set in whole decibels", chapter=3, minutes=7)
def coarse_level(draw: Draw) -> Problem:
    antennas, count = int(draw.between(24, 128, 4)), draw.one_of(*range(1, 9))
    null = Null(antennas, count)
    level_db = round(2 * db(null.gamma)) + draw.one_of(-1, 0, 1)
    require(antennas >= 8 * count and 0.35 < abs(level_db - 2 * db(null.gamma)) < 1.3)
    gamma = 10 ** (level_db / 20)
    alpha2, cubes = antennas / (null.ordinary + count * gamma**2), null.ordinary - count * gamma**3
    below_db = -db(alpha2**3 * (cubes / antennas) ** 2)
    return Problem(
        text=f"""An array of {antennas} antennas in line of sight has third-order amplifiers, and
            can set the level of each input only in whole decibels. It reverses {count} of its
            antennas, with an input {level_db} dB above that of the others, and keeps the same total
            input power as MRT. How far below MRT's is the third-order distortion that reaches the
            user?""",
        answer=below_db,
        unit="dB",
        steps=[
            rf"""The amplitudes are in the ratio $\gamma = {sig(gamma)}$. At equal total power,
                $\alpha^2 = {antennas}/({null.ordinary} + {count}\gamma^2) = {sig(alpha2)}$.""",
            rf"""The distortion's amplitude is the sum of the cubes,
                $\alpha^3({null.ordinary} - {count}\gamma^3) = {sig(alpha2**1.5 * cubes)}$.""",
            f"MRT's is {antennas}. These are amplitudes, so the ratio is {below_db:.2f} dB.",
        ],
        mistakes=[
            (below_db + 3 * db(alpha2), "Scale the weights to MRT's total power before you cube."),
            (below_db / 2, r"The sum of the cubes is an amplitude, so take $20\log_{10}$."),
            (below_db + 2 * db(alpha2), r"The scale $\alpha$ is cubed along with the weights."),
        ],
    )


@question("Is the null worth its price?", chapter=3, minutes=7)
def gain_of_the_null(draw: Draw) -> Problem:
    null, sdr_db = Null.drawn(draw, least_share=1 / 20), draw.between(30, 35, 0.5)
    snr_db = sdr_db + draw.between(-3, 9, 0.5)
    mrt_db, z3ro_db = -db(from_db(-snr_db) + from_db(-sdr_db)), snr_db - null.penalty_db
    require(abs(z3ro_db - mrt_db) > 0.4)  # so that the sign is beyond doubt
    return Problem(
        text=f"""A 28 GHz array of {null.antennas} antennas in line of sight has third-order
            amplifiers. With MRT, its user has an SNR of {snr_db:g} dB and an SDR of {sdr_db} dB. It
            switches to Z3RO with {null.saturated} saturated antennas, at the same drive. By how
            much does her SNDR rise? Give a fall as a negative number, and neglect the compression
            of the signal.""",
        answer=z3ro_db - mrt_db,
        unit="dB",
        steps=[
            f"With MRT the reciprocals of the SNR and SDR add, to give {mrt_db:.2f} dB.",
            f"{null.gamma_step} {null.alpha_step}",
            null.penalty_step,
            f"""No distortion is left, so Z3RO's SNDR is its SNR, {z3ro_db:.2f} dB. The change is
                {z3ro_db - mrt_db:.2f} dB.""",
        ],
        mistakes=[
            (snr_db - mrt_db, "The null is not free: Z3RO has less array gain than MRT."),
            (z3ro_db - sdr_db, "MRT's SNDR is below its SDR, because there is noise too."),
            (
                z3ro_db - mrt_db - db(null.alpha2),
                "The saturated antennas take extra power, so scale all the weights down.",
            ),
        ],
    )
