"""The limits on guessing passwords, on asking for mail, and on uploading. A restart forgets the counts."""

from limits import RateLimitItemPerHour, RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter, SlidingWindowCounterRateLimiter

from partrev.team.errors import TooOftenError
from partrev.team.settings import MB

_ONE_FROM_ONE = RateLimitItemPerMinute(5, 15)  # guesses at one person's password, from one address
_ONE_FROM_ALL = RateLimitItemPerHour(50)  # higher, so that a stranger does not lock a person out at once
_ALL_FROM_ONE = RateLimitItemPerMinute(50, 15)  # wrong guesses only: a whole office may have one address
_MAILS_TO_ONE, _MAILS_FROM_ONE = RateLimitItemPerHour(3), RateLimitItemPerHour(20)


class Throttle:
    """Counts attempts, and raises TooOftenError."""

    def __init__(self, upload_rate: int) -> None:
        self._attempts = MovingWindowRateLimiter(MemoryStorage())
        self._bytes, self._upload_rate = SlidingWindowCounterRateLimiter(MemoryStorage()), upload_rate

    def guess(self, who: str, address: str) -> None:
        """Count a guess before it is checked, so that many at once gain nothing."""
        counts = self._attempts
        if not (
            counts.test(_ALL_FROM_ONE, address)
            and counts.hit(_ONE_FROM_ONE, who, address)
            and counts.hit(_ONE_FROM_ALL, who)
        ):
            raise TooOftenError("too many wrong passwords were tried", "Wait a while, or ask for a link to a new one.")

    def guessed(self, who: str, address: str, *, is_right: bool) -> None:
        """Note how a guess turned out."""
        if is_right:
            self._attempts.clear(_ONE_FROM_ONE, who, address)
            self._attempts.clear(_ONE_FROM_ALL, who)
        else:
            self._attempts.hit(_ALL_FROM_ONE, address)

    def ask_for_mail(self, who: str, address: str) -> None:
        """Count a request for a link to a new password."""
        if not (
            self._attempts.hit(_MAILS_FROM_ONE, "mail", address) and self._attempts.hit(_MAILS_TO_ONE, "mail", who)
        ):
            raise TooOftenError("too many links were asked for", "Look in your mail, or try again in an hour.")

    def upload(self, who: str, size: int, *, only_asking: bool = False) -> None:
        """Count the bytes of a request before they are read."""
        count = self._bytes.test if only_asking else self._bytes.hit
        if not count(RateLimitItemPerMinute(self._upload_rate), who, cost=size):
            cause = f"you would send more than the limit of {self._upload_rate / MB:g} MB in a minute"
            raise TooOftenError(cause, "Run it again in a minute: a push goes on where it stopped.")
