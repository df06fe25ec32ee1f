"""What the gateway's memory of ids costs, in memory and on disk, as their number grows tenfold."""

import tracemalloc
from uuid import UUID

from schemas.messages.intraday import CancelOrder
from schemas.rulebooks.rulebook import load_rulebook
from services.gateway.admission import Arrival, GatewayState
from services.gateway.service import STAGE


def measure(count: int) -> str:
    state = GatewayState(load_rulebook("moldova"))
    tracemalloc.start()
    for number in range(count):
        request = CancelOrder(submission_id=str(UUID(int=hash(f"{number}") ** 2)), order_id="a")
        [passed_on] = STAGE.step(state, Arrival(sender="LINDEN", submission=request))
        STAGE.step(state, passed_on.accepted())
        state.keep_changes()
    held_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    database = state.receipts.shelf._database
    [(disk_bytes,)] = database.execute(
        "select page_count * page_size from pragma_page_count, pragma_page_size"
    )
    return f"| {count:,} | {held_bytes / 1e6:.1f} | {disk_bytes / count:.0f} |"


def main() -> None:
    print("| Ids | Memory, MB | Disk, bytes an id |\n|--:|--:|--:|")
    for count in (20_000, 200_000):
        print(measure(count), flush=True)


if __name__ == "__main__":
    main()
