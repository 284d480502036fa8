"""Every layout. To add one, write its file, and list it here and in `options.LayoutName`."""

from stopline.importing.layouts.ages import Ages
from stopline.importing.layouts.event_log import EventLog
from stopline.importing.layouts.gaps import Gaps
from stopline.importing.layouts.inspected_once import InspectedOnce
from stopline.importing.layouts.intervals import Intervals
from stopline.importing.layouts.life_table import LifeTable
from stopline.importing.layouts.matrix import Matrix
from stopline.importing.layouts.readouts import Readouts
from stopline.importing.layouts.rows import Layout
from stopline.importing.layouts.summary import Summary
from stopline.importing.layouts.trials import Trials
from stopline.importing.layouts.two_lists import TwoLists
from stopline.importing.layouts.wide import Wide
from stopline.importing.options import LayoutName

# A table is in the first layout that fits. The last fits any table.
LAYOUTS: dict[LayoutName, Layout] = {
    layout.name: layout
    for layout in (
        Matrix(),
        Trials(),
        EventLog(),
        TwoLists(),
        Wide(),
        InspectedOnce(),
        Readouts(),
        Summary(),
        Intervals(),
        Ages(),
        Gaps(),
        LifeTable(),
    )
}
