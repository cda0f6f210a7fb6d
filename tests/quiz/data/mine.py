from z3ro_quiz import Problem, db, question


@question("A failed panel", chapter=2, minutes=4)
def failed_panel(draw):
    antennas, failed = draw.one_of(32, 64, 96, 128), draw.between(6, 16)
    snr_db = draw.between(15, 25, 0.5)
    loss_db = 2 * db(antennas / (antennas - failed))
    return Problem(
        text=rf"""MRT on {antennas} antennas gives an SNR of {snr_db} dB in
            line of sight. Then {failed} of them fail, and the others carry on
            as before. What is the SNR?""",
        answer=snr_db - loss_db,
        unit="dB",
        steps=[
            rf"""The SNR goes as $M^2$, so it falls by
                $20\log_{{10}}({antennas}/{antennas - failed})$, or
                {loss_db:.2f} dB.""",
            rf"That leaves {snr_db - loss_db:.2f} dB.",
        ],
        mistakes=[(snr_db - loss_db / 2, "The amplitudes add, and not the powers.")],
    )
