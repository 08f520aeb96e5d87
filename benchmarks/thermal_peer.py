"""The peer's half of `benchmarks.thermal`, run by the peer's own Python. Preparing its input is not timed."""

import json
import sys
import time
import timeit
from importlib.metadata import version

import numpy as np
import pandas as pd
from transformer_thermal_model.aging import days_aged
from transformer_thermal_model.cooler import CoolerType
from transformer_thermal_model.model import Model
from transformer_thermal_model.schemas import InputProfile, UserTransformerSpecifications
from transformer_thermal_model.schemas.thermal_model.initial_state import InitialLoad
from transformer_thermal_model.transformer import PaperInsulationType, PowerTransformer


def transformer(constants: dict[str, float]) -> PowerTransformer:
    specifications = UserTransformerSpecifications(
        load_loss=constants["loss_ratio"],
        no_load_loss=1,
        nom_load_sec_side=1,
        amb_temp_surcharge=0,
        top_oil_temp_rise=constants["top_oil_rise_k"],
        winding_oil_gradient=constants["hot_spot_gradient_k"],
        hot_spot_fac=1,
        time_const_oil=constants["oil_time_constant_min"],
        time_const_windings=constants["winding_time_constant_min"],
        oil_exp_x=constants["oil_exponent"],
        winding_exp_y=constants["winding_exponent"],
        oil_const_k11=constants["k11"],
        winding_const_k21=constants["k21"],
        winding_const_k22=constants["k22"],
    )
    return PowerTransformer(user_specs=specifications, cooling_type=CoolerType.ONAF)


def main(given: str, found: str, constants: str, repeats: str) -> None:
    loads, unit = np.load(given), transformer(json.loads(constants))
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(loads["minute"], unit="min")
    profile = InputProfile.create(times, loads["load"], loads["ambient_c"])
    start = InitialLoad(initial_load=loads["load"][0])

    def work() -> tuple[pd.Series, float]:
        hot_spot_c = Model(profile, unit, start).run().hot_spot_temp_profile
        return hot_spot_c, days_aged(hot_spot_c, PaperInsulationType.NORMAL)

    hot_spot_c, aged_days = work()
    cpu_s = min(timeit.repeat(work, timer=time.process_time, number=1, repeat=int(repeats)))
    np.savez(
        found,
        hot_spot_c=hot_spot_c,
        aged_days=aged_days,
        cpu_s=cpu_s,
        version=version("transformer-thermal-model"),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
