"""The scenario that a seed stands for."""

from random import Random

from rca_lab.stress.faults import KINDS, add_faults
from rca_lab.stress.layouts import equip_for_degraded_operation, generate_layout
from rca_lab.stress.traffic import add_traffic
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.settings import SeparationMode, Settings


def stress_scenario(seed: int, base: Scenario | None = None) -> Scenario:
    """A generated railway, or the given one with its own settings and any timetable, under a random mode and faults."""
    random = Random(seed)
    if base is None:
        layout = generate_layout(random, random.randint(0, 4), random.randint(1500, 2500))
        equip_for_degraded_operation(layout, random)
        base = Scenario(format="rca-scenario/1", settings=_settings(random), layout=layout)
    scenario = base.model_copy(deep=True)
    modes: list[SeparationMode] = ["hl3", "hl3", "hl3", "moving-block", "moving-block", "ttd"]
    scenario.settings.mode = random.choice(modes) if scenario.layout.defaults.train_detection else "moving-block"
    scenario.settings.seed = seed
    scenario.faults = [fault for fault in scenario.faults if fault.kind in KINDS]
    if not scenario.trains:
        scenario = add_traffic(scenario, random)
    scenario.name = f"{scenario.name or 'stress'} seed {seed}"
    add_faults(scenario, random)
    return scenario


def _settings(random: Random) -> Settings:
    """Any that `rca check` accepts. The timers are short, so that they expire within a short run."""

    def policy() -> str:
        return random.choice(("automatic", "automatic", "automatic", "dispatcher"))

    contact_timeout_s = random.choice((10, 20))
    reactions = ("continue", "continue", "continue", "on-sight", "finish-authority", "stop", "protect")
    return Settings.model_validate(
        {
            "tick_s": random.choice((0.5, 1, 1, 1)),
            "onboard": {"report_interval_s": random.choice((1, 2, 2, 5)), "contact_timeout_s": contact_timeout_s},
            "track_status": {
                "mute_s": contact_timeout_s + random.choice((2, 10)),
                "disconnect_propagation_s": random.choice((5, 15, 60, 300)),
                "ghost_propagation_s": random.choice((10, 30)),
                "integrity_loss_propagation_s": random.choice((15, 60, 300)),
                "accept_driver_integrity": random.random() < 0.2,
                "stop_propagation_at_free_ttd": random.random() < 0.7,
                "clear_branches": random.choice(("never", "automatic", "dispatcher")),
            },
            "safety_logic": {
                "on_sight_extension": policy(),
                "without_integrity": policy(),
                "after_integrity_loss": policy(),
                "integrity_loss_reaction": random.choice(reactions),
            },
            "dispatcher": {"reaction_s": random.choice((5, 15))},
        }
    )
