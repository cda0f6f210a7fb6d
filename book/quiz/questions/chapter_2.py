"""The limits of MRT."""

from math import ceil, sqrt

from z3ro_quiz import Draw, Problem, db, from_db, question, require, sig


@question("More antennas, or not", chapter=2, minutes=6)
def antennas_for_a_target(draw: Draw) -> Problem:
    antennas, snr_db = draw.one_of(16, 24, 32, 48, 64), draw.between(10, 18, 0.5)
    sdr_db = draw.between(22, 27, 0.5)
    target_db = sdr_db - draw.between(1.5, 3.5, 0.5)
    noise, distortion, allowed = from_db(-snr_db), from_db(-sdr_db), from_db(-target_db)
    factor = sqrt(noise / (allowed - distortion))
    require(60 < antennas * factor < 300 and 0.1 < antennas * factor % 1 < 0.9)
    averaged = (distortion + sqrt(distortion**2 + 4 * allowed * noise)) / (2 * allowed)
    return Problem(
        text=f"""A 28 GHz array of {antennas} antennas uses MRT in line of sight. Its user has an
            SNR of {snr_db} dB and an SDR of {sdr_db} dB, and needs an SNDR of {target_db:g} dB.
            You add antennas, each with the same amplifier at the same drive. How many does the
            array need in all?""",
        answer=ceil(antennas * factor),
        unit="antennas",
        tolerance=1,
        steps=[
            f"The distortion is beamformed like the signal, so the SDR stays at {sdr_db} dB.",
            f"""The reciprocals add, so 1/SNR may be {sig(allowed)} − {sig(distortion)} =
                {sig(allowed - distortion)}. That is an SNR of {-db(allowed - distortion):.2f}
                dB.""",
            f"""The SNR goes as $M^2$, and must rise by {2 * db(factor):.2f} dB. So the array grows
                by the factor {sig(factor)}, to {sig(antennas * factor)}. Round up, to
                {ceil(antennas * factor)}.""",
        ],
        mistakes=[
            (
                ceil(antennas * sqrt(noise / allowed)),
                "That meets the target only with no distortion.",
            ),
            (
                ceil(antennas * factor**2),
                "At the same drive, twice the antennas give four times the SNR, and not twice.",
            ),
            (
                ceil(antennas * averaged),
                "You let the distortion average out. Every amplifier makes the same error.",
            ),
        ],
    )


@question("Finding the ceiling on foot", chapter=2, minutes=7)
def ceiling_from_two_distances(draw: Draw) -> Problem:
    near_m, ratio = draw.between(60, 200, 10), draw.one_of(2, 2.5, 3)
    sdr_db = draw.between(22, 30, 0.1)
    noise = from_db(-sdr_db - draw.between(0, 4, 0.1))
    near_db, far_db = (round(-db(from_db(-sdr_db) + noise * k), 1) for k in (1, ratio**2))
    near, far = from_db(-near_db), from_db(-far_db)
    noise = (far - near) / (ratio**2 - 1)
    return Problem(
        text=f"""A 28 GHz base station uses MRT at a fixed drive, in free space. An engineer
            measures an SNDR of {far_db} dB at {near_m * ratio:g} m, and of {near_db} dB at
            {near_m} m. What SNDR does she approach as she walks closer still, while staying in the
            far field?""",
        answer=-db(near - noise),
        unit="dB",
        steps=[
            f"""The SDR is the same at any distance, while 1/SNR grows as its square. With $D$ for
                1/SDR, and $N$ for 1/SNR at {near_m} m, $D + N = {sig(near)}$ and
                $D + {ratio**2}N = {sig(far)}$.""",
            f"Subtracting gives $N = {sig(noise)}$, and so $D = {sig(near - noise)}$.",
            f"Close in, only the distortion is left: {-db(near - noise):.2f} dB.",
        ],
        mistakes=[
            (near_db, "The nearer measurement still has noise in it. Take that out."),
            (-db(noise), "That is the SNR at the nearer place. The ceiling is the SDR."),
            (
                -db(near - (far - near) / (ratio - 1)),
                "In free space the received power falls as the square of the distance.",
            ),
        ],
    )


@question("The hardest-driven amplifier", chapter=2, minutes=7)
def mrt_under_a_cap(draw: Draw) -> Problem:
    best_db, cap_dbm, noise_dbm = draw.between(78, 90), draw.between(4, 12), draw.between(-92, -86)
    extra_db = [0, draw.between(1, 3), draw.between(4, 6), draw.between(7, 10)]
    gains = [from_db(-each) for each in extra_db]
    total, alone_db = sum(gains), cap_dbm - best_db - noise_dbm
    require(2 <= alone_db <= 18)
    losses = ", ".join(str(best_db + each) for each in extra_db[:-1])
    return Problem(
        text=f"""An access point has four antennas, whose paths to a user lose {losses} and
            {best_db + extra_db[-1]} dB. It uses MRT. To keep the amplifiers linear, it sets its
            power so that the hardest-driven one puts out {cap_dbm} dBm. The user's noise is
            {noise_dbm} dBm. What is her SNR?""",
        answer=alone_db + 2 * db(total),
        unit="dB",
        steps=[
            f"""MRT gives each antenna a power in proportion to $|h_m|^2$, so the best path has the
                {cap_dbm} dBm. Alone it would give an SNR of {alone_db} dB.""",
            f"""Each amplitude at the user, $h_m w_m$, is also in proportion to $|h_m|^2$. Relative
                to the best they are {", ".join(sig(each, 3) for each in gains)}, which add to
                {sig(total)}.""",
            f"That adds {2 * db(total):.2f} dB, and makes {alone_db + 2 * db(total):.2f} dB.",
        ],
        mistakes=[
            (
                alone_db + 2 * db(sum(map(sqrt, gains))),
                "You gave every antenna the same power. MRT gives the weaker paths less.",
            ),
            (
                alone_db + db(total),
                "That power is the strongest amplifier's, and not the total of all four.",
            ),
            (
                alone_db + db(sum(each**2 for each in gains)),
                "You added the powers at the user. The terms arrive in phase, so amplitudes add.",
            ),
        ],
    )


@question("What the array averages out", chapter=2, minutes=5)
def distortion_and_transmitter_noise(draw: Draw) -> Problem:
    antennas, sdr_db = draw.one_of(8, 12, 16, 24, 32), draw.between(28, 38, 0.5)
    own_db, snr_db = draw.between(20, 26, 0.5), draw.between(30, 40)
    distortion, own, noise = from_db(-sdr_db), from_db(-own_db), from_db(-snr_db)
    total = distortion + own / antennas + noise
    return Problem(
        text=f"""A 28 GHz array of {antennas} antennas uses MRT in line of sight. At each
            amplifier's output, the distortion is {sdr_db} dB below the signal. There is also noise
            from that antenna's own converter, {own_db} dB below the signal, and independent from
            one antenna to the next. Counting only her receiver's noise, the user has an SNR of
            {snr_db} dB. What is the ratio of her signal to all three disturbances together?""",
        answer=-db(total),
        unit="dB",
        steps=[
            f"""The distortion has one waveform at every antenna, so it gains as much as the signal
                does. It stays at {sig(distortion)} of the signal.""",
            f"""The converters' noises add in power, as $M$, while the signal grows as $M^2$. That
                leaves {sig(own)}/{antennas} = {sig(own / antennas)}.""",
            f"With the receiver's {sig(noise)}, the sum is {sig(total)}, or {-db(total):.2f} dB.",
        ],
        mistakes=[
            (
                -db((distortion + own) / antennas + noise),
                "The distortion is not independent noise. It adds up in phase at the user.",
            ),
            (
                -db(distortion + own + noise),
                "The converters' noises are independent, so they gain less than the signal does.",
            ),
            (
                -db(distortion + own / antennas**2 + noise),
                "Every converter adds noise, so their total at the user grows as $M$.",
            ),
        ],
    )
