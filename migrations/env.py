"""Runs on the connection that lifemon.store.upgrade hands over, inside its transaction."""

from alembic import context

from lifemon.store.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
