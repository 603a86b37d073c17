"""The first stage of a run: the study's model builds its system."""

from dataclasses import replace

from fuzzyfw.core.errors import InputError, inside, listing
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.system import System
from fuzzyfw.host.answers import checked_system
from fuzzyfw.host.context import Context
from fuzzyfw.host.method import blaming
from fuzzyfw.host.models import Model
from fuzzyfw.study.assessing import assessments_asked_for
from fuzzyfw.study.choices import Chooser
from fuzzyfw.study.definition import Definition
from fuzzyfw.study.inputs.chaining import ChainedStudies
from fuzzyfw.study.inputs.parameters import Inputs
from fuzzyfw.study.stages import Stages


class BuiltStudy:
    """The parts of a study that do not depend on the choice of methods.

    `notes` holds what was said while the study was read and built, which every run repeats.
    `prepared_systems` keeps the system as each evaluator and inference has compiled it.
    """

    def __init__(self, definition: Definition, chained: ChainedStudies) -> None:
        self.definition = definition
        self.prepared_systems = Stages()
        with taking_notes() as self.notes, definition.document.placing_errors():
            definition.notes.repeat()
            self.inputs = Inputs(chained)
            with inside("model"):
                self.model, self.system = build_model(definition, self.inputs)
            fits = self.inputs.fits
            if fits.reading or fits.files:  # an input's own table is read only now
                reading = tuple(dict.fromkeys([*definition.reading, *fits.reading]))
                files = tuple(dict.fromkeys([*definition.files, *fits.files]))
                data = fits.with_tables_written(definition.document.data)
                document = replace(definition.document, data=data)
                self.definition = replace(
                    definition, document=document, reading=reading, files=files
                )
            self.chooser = Chooser(definition.registry, self.system.defaults)
            self.assessments = assessments_asked_for(definition)


def build_model(definition: Definition, context: Context) -> tuple[Model, System]:
    """Return the model that the study names, and the system that it builds."""
    options, registry = dict(definition.section("model")), definition.registry
    if "kind" not in options:
        hint = f"Add 'model' with a 'kind' ({listing(registry.names('model'))}) or a 'file'."
        raise InputError("the study names no kind of model", hint)
    with inside("kind"):
        registry.find("model", str(options["kind"]))
    if "name" in options:
        raise InputError("a model has no key 'name'", "Give the study a 'title'.", at=("name",))
    model = registry.create(Model, {"name": options.pop("kind"), **options})
    with blaming(model):
        return model, checked_system(model, model.build(context))
