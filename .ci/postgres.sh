# A throw-away PostgreSQL for the tests. Source this file in bash, and call start_postgres.

postgres_programs() {
    local initdb
    initdb=$(command -v initdb || printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -1)
    if [ -x "$initdb" ]; then dirname "$initdb"; fi
}

# PostgreSQL refuses to run as root.
as_database_user() {
    if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

# Listen on a free loopback port until this shell exits, and export the URL as PDEEG_TEST_POSTGRES.
start_postgres() {
    local programs port password
    programs=$(postgres_programs)
    if [ -z "$programs" ]; then
        echo "PostgreSQL is not installed, so its tests will skip." >&2
        return
    fi
    port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
    password=$(python3 -c 'import secrets; print(secrets.token_hex(16))')
    postgres_folder=$(as_database_user mktemp -d)
    trap stop_postgres EXIT
    as_database_user tee "$postgres_folder/password" <<<"$password" >/dev/null
    as_database_user "$programs/initdb" -D "$postgres_folder/data" -U pdeeg --pwfile "$postgres_folder/password" \
        --auth scram-sha-256 --encoding UTF8 --no-locale --no-sync >/dev/null
    as_database_user "$programs/pg_ctl" start --silent -D "$postgres_folder/data" -l "$postgres_folder/log" \
        -o "-h 127.0.0.1 -p $port -k '' -c fsync=off"
    export PDEEG_TEST_POSTGRES="postgresql://pdeeg:$password@127.0.0.1:$port/postgres"
}

stop_postgres() {
    as_database_user "$(postgres_programs)/pg_ctl" stop --silent -D "$postgres_folder/data" -m immediate || true
    rm -rf "$postgres_folder"
}
