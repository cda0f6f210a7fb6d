"""The Bussgang decomposition, and the array as one amplifier."""

from math import sqrt

from z3ro_quiz import Draw, Problem, db, from_db, question, require, sig
from z3ro_quiz.null import Null


@question("Three averages from a receiver", chapter=6, minutes=5)
def bussgang_from_averages(draw: Draw) -> Problem:
    real, imaginary = draw.between(20, 50), draw.between(3, 15)
    signal, noise = real**2 + imaginary**2, draw.between(2, 12, 0.5)
    distortion = round(signal * from_db(-draw.between(21, 28, 0.1)), 1)
    total = round(signal + distortion + noise, 1)
    return Problem(
        text=f"""A receiver records samples $r$ while known symbols $s$ of unit power are sent. It
            finds that $|r|^2$ has the mean {total}, and that $rs^*$ has the mean
            ${real} - {imaginary}j$. With the transmitter off, $|r|^2$ has the mean {noise}. What is
            the link's signal-to-distortion ratio?""",
        answer=db(signal / distortion),
        unit="dB",
        steps=[
            f"The mean of $rs^*$ is the Bussgang gain $G$, so the signal has $|G|^2 = {signal}$.",
            f"""Signal, distortion and noise are uncorrelated, so their powers add. The distortion
                is {total} − {signal} − {noise} = {distortion}.""",
            f"The SDR is {signal}/{distortion}, or {db(signal / distortion):.2f} dB.",
        ],
        mistakes=[
            (db(signal / (distortion + noise)), "That is the SNDR. Take the noise out."),
            (
                db(real**2 / (distortion + imaginary**2)),
                "A fixed turn is no distortion. Both parts of $G$ count as signal.",
            ),
            (db(signal / noise), "That is the SNR, which leaves the distortion out."),
        ],
    )


@question("Three rings", chapter=6, minutes=8)
def bussgang_of_16_qam(draw: Draw) -> Problem:
    inner = draw.between(0.96, 1, 0.01)
    middle = round(inner - draw.between(0.02, 0.1, 0.01), 2)
    outer = round(middle - draw.between(0.03, 0.14, 0.01), 2)
    gains, weights = (inner, middle, outer), (0.05, 0.5, 0.45)

    def split(weights: tuple[float, ...]) -> tuple[float, float]:
        mean = sum(p * each for p, each in zip(weights, gains, strict=True))
        return mean, sum(p * (each - mean) ** 2 for p, each in zip(weights, gains, strict=True))

    (gain, distortion), (plain_gain, plain_spread) = split(weights), split((0.25, 0.5, 0.25))
    sdr_db = db(gain**2 / distortion)
    require(sdr_db > 22)
    return Problem(
        text=f"""A single carrier sends 16-QAM with rectangular pulses. A quarter of its symbols
            have the power $|s|^2 = 0.2$, half have 1, and a quarter have 1.8. An amplifier
            multiplies their amplitudes by {inner}, {middle} and {outer} in that order, and shifts
            no phase. What is its SDR, by the Bussgang decomposition? It is a small difference
            of large numbers, so keep every digit of $G$.""",
        answer=sdr_db,
        unit="dB",
        tolerance=0.2,
        steps=[
            rf"""The gain $G$ is the mean of $ys^*$, which weighs each ring by its probability times
                its power: $G = 0.05 \times {inner} + 0.5 \times {middle} + 0.45 \times {outer} =
                {gain:.4f}$.""",
            f"""The distortion is the mean of $|y - Gs|^2$. With the same three weights on the
                squares of {", ".join(f"{each - gain:.4f}" for each in gains)}, it is
                {sig(distortion)}.""",
            f"The SDR is $G^2$ over that, or {sdr_db:.2f} dB.",
        ],
        mistakes=[
            (
                -db(distortion + (1 - gain) ** 2),
                "You counted all of $y - s$. The part that a fixed gain explains is no distortion.",
            ),
            (
                db(plain_gain**2 / plain_spread),
                "Weigh each ring by its power as well as by its probability.",
            ),
            (-db(distortion), "The signal has shrunk too: its power is $G^2$."),
        ],
    )


@question("The highest drive of a cubic", chapter=6, minutes=8)
def drive_for_an_sdr(draw: Draw) -> Problem:
    cubic, sdr_db = draw.between(0.2, 0.5, 0.01), draw.between(21, 27, 0.25)
    root = sqrt(2 * from_db(sdr_db))
    drive = 1 / (cubic * (2 + root))
    return Problem(
        text=rf"""An amplifier at 28 GHz follows $y = x - {cubic}\,x|x|^2$. Its input is
            $x = \sqrt{{d}}\,s$, with complex Gaussian symbols, for which $|s|^{{2k}}$ has the mean
            $k!$. Split its output into signal and distortion, as Bussgang does. What is the highest
            drive $d$ that keeps the SDR at {sdr_db} dB or more?""",
        answer=db(drive),
        unit="dB",
        tolerance=0.1,
        steps=[
            rf"""Write $c = {cubic}\,d$, so that $y/\sqrt{{d}} = s - c\,s|s|^2$. Multiplying by
                $s^*$ and taking the mean gives $G = 1 - 2c$.""",
            r"""What is left is $-c\,s(|s|^2 - 2)$, whose power is $c^2(6 - 8 + 4) = 2c^2$.""",
            f"""So $(1 - 2c)/c$ must be at least {sig(root)}, the root of twice the SDR. That gives
                $c = {sig(cubic * drive)}$ and $d = {sig(drive)}$, or {db(drive):.2f} dB.""",
        ],
        mistakes=[
            (
                -db(cubic * sqrt(3) * root),
                """You counted the whole cubic term. Two thirds of its power is a copy of the
                    signal.""",
            ),
            (-db(cubic * root), "The cubic term also shrinks the signal: $G$ is below 1."),
            (2 * db(drive), r"The drive is a ratio of powers, so take $10\log_{10}$."),
        ],
    )


@question("A peak that grows", chapter=6, minutes=8)
def array_as_one_amplifier(draw: Draw) -> Problem:
    null = Null.drawn(draw)
    drive_db, peak_db = draw.between(-11, -8, 0.5), draw.between(7, 11, 0.5)
    ordinary = sqrt(null.alpha2 * from_db(drive_db + peak_db))
    require(ordinary < 0.95 and ordinary * null.gamma > 1.3)
    require(from_db(drive_db) * null.alpha2 * null.gamma**2 < 0.65)  # within the limit on leakage
    linear = ordinary * (null.ordinary - null.saturated * null.gamma)
    clipped = ordinary * null.ordinary - null.saturated
    rise_db = 2 * db(clipped / linear)
    unscaled = (null.ordinary - null.saturated * sqrt(null.alpha2) / ordinary) * ordinary / linear
    return Problem(
        text=f"""An array of {null.antennas} soft limiters uses Z3RO with {null.saturated} saturated
            antennas, in line of sight, at a drive of {drive_db} dB. To its user the array acts as
            one amplifier, whose gain depends on the symbol's power. A symbol comes whose power is
            {peak_db} dB above the mean. By how much is the array's gain for it above the gain for
            weak symbols? Give two decimals, and a fall as a negative number.""",
        answer=rise_db,
        unit="dB",
        tolerance=0.03,
        steps=[
            f"{null.gamma_step} {null.alpha_step}",
            f"""With 1 for saturation, the symbol asks an ordinary amplifier for the amplitude
                {sig(ordinary)}, which passes. It asks a saturated one for
                {sig(ordinary * null.gamma)}, which is clipped to 1.""",
            f"""The user gets {null.ordinary} × {sig(ordinary)} − {null.saturated} = {sig(clipped)},
                where linear amplifiers would give {sig(linear)}. The gain rises by {rise_db:.2f}
                dB, because the antennas that clip are those that subtract.""",
        ],
        mistakes=[
            (-rise_db, "The antennas that clip are reversed, so they take less away."),
            (rise_db / 2, r"The sums are amplitudes, so take $20\log_{10}$."),
            (2 * db(unscaled), r"The drive is that of the average amplifier, so apply $\alpha$."),
        ],
    )
