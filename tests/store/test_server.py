"""A PostgreSQL server that is not as it should be."""

import ctypes
import select
import socket
import struct
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
from sqlalchemy import make_url

from lifemon.store.database import Database, DatabaseError
from lifemon.store.ownership import take_ownership
from tests.lab import Lab

SO_ATTACH_FILTER = 26


def relay(one, other):
    with suppress(OSError, ValueError):
        while data := (ready := select.select([one, other], [], [])[0][0]).recv(65536):
            (other if ready is one else one).sendall(data)


def drop_every_packet(connection):
    """Not even an acknowledgement goes back, as when a cable is pulled."""
    keep_nothing = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))
    program = struct.pack("HP", 1, ctypes.addressof(keep_nothing))
    connection.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER, program)


@pytest.mark.linux
def test_a_server_that_vanishes_is_given_up(postgres):
    url = make_url(postgres)
    with (
        ThreadPoolExecutor() as pool,
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection((url.host, url.port or 5432)) as server,
    ):
        relayed = url.set(host="127.0.0.1", port=listener.getsockname()[1])
        database = Database(relayed.render_as_string(hide_password=False))
        ownership = take_ownership(database)
        claimed = pool.submit(ownership.claim, "test t")
        with listener.accept()[0] as client, closing(database):
            threading.Thread(target=relay, args=(client, server), daemon=True).start()
            assert claimed.result(30)
            drop_every_packet(client)
            try:
                with pytest.raises(DatabaseError):
                    pool.submit(ownership.verify).result(60)  # Linux alone tries for 15 minutes
            finally:
                client.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_utf8_is_refused_with_a_remedy(tmp_path, postgres, encoding):
    import psycopg

    server, _, name = postgres.rpartition("/")
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:
        admin.execute(f"DROP DATABASE {name}")
        admin.execute(f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
    result = Lab(tmp_path, postgres).run("run", "--once")
    assert result.code == 1
    assert encoding in result.err
    assert "ENCODING 'UTF8'" in result.err
