import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdeeg.base.address import masked
from pdeeg.base.errors import InputError


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("postgresql://me:a/b@c@db:5432/x", "postgresql://me:***@db:5432/x"),
        ("postgresql://me:12/34@db/x", "postgresql://me:***@db/x"),
        ("postgresql://me@corp:open sesame@db/x", "postgresql://me@corp:***@db/x"),
        ("postgresql://pdeeg:pdeeg@db/pdeeg", "postgresql://pdeeg:***@db/pdeeg"),
        ("postgresql://db:5432/x?password=a@b/c&user=me", "postgresql://db:5432/x?password=***&user=me"),
        ("search.storage=mysql://db/x?PassWord=open sesame", "search.storage=mysql://db/x?PassWord=***"),
        ("Of a://u:k1@h/d and b://v:k/2@g, ask me@x.org", "Of a://u:***@h/d and b://v:***@g, ask me@x.org"),
        ("No a://h/d?password=k1 is up", "No a://h/d?password=*** is up"),
        ("dsn: host=db password='open sesame' user=me", "dsn: host=db password=*** user=me"),
        ('No a://u:k1@K2@db/x (no host "k2@db")', 'No a://u:***@db/x (no host "***@db")'),
    ],
)
def test_a_password_is_hidden_and_the_rest_stays(text, shown):
    assert masked(text) == shown
    assert masked(shown) == shown
    assert str(InputError(text)) == shown


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://me@db:5432/x",
        "postgresql://[::1]:5432/x",
        "sqlite:///C:/me@work/studies.db",
        "http://localhost:5000/api is down: ask me@x.org",
    ],
)
def test_a_text_without_a_password_is_unchanged(text):
    assert masked(text) == text


def test_pieces_of_a_url_that_is_not_quoted_are_hidden():
    assert masked("Port 'k1' is no number", "http://me:k1/k2@host") == "Port '***' is no number"
    assert masked("k/1 is wrong", "http://me:k%2F1@host") == "*** is wrong"


def test_the_user_can_be_hidden_too():
    assert masked("no https://token@host or s3://me:a/b@store", user=True) == "no https://***@host or s3://***@store"


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text("QZ7@/:?#% =&'", max_size=10), st.sampled_from(["{}", "See {} (refused).", "a://b:1/c, {}"]))
def test_no_part_of_any_password_is_left(middle, sentence):
    url = f"postgresql://me:Q{middle}Z@db:5432/x"
    assert not set("QZ7") & set(masked(sentence.format(url), url))
    assert not set("QZ7") & set(masked(url))
