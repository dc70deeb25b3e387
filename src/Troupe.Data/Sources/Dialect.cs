using System.Data;
using System.Data.Common;
using System.Globalization;
using Microsoft.Data.SqlClient;
using Microsoft.Data.Sqlite;
using Npgsql;
using NpgsqlTypes;

namespace Troupe.Data;

/// <summary>What differs between the databases.</summary>
internal abstract class Dialect
{
    public static readonly Dialect Sqlite = new SqliteDialect(), Postgres = new PostgresDialect(), SqlServer = new SqlServerDialect();

    public abstract string Quote(string name);

    public virtual string Table(EntityModel model) => (model.Declared.Schema is { } schema ? Quote(schema) + "." : "") + Quote(model.Declared.Table ?? model.Name.ToLowerInvariant());

    public virtual string Select(string columns, string table, string where, string order, int limit, bool locking) => $"SELECT {columns} FROM {table} WHERE {where}{order} LIMIT {limit}";

    /// <summary>Empty values come first, as they do by default on SQLite and SQL Server.</summary>
    public virtual string Direction(FieldModel field, bool descending) => descending ? " DESC" : "";

    /// <summary>Matches text in which only the GOLD wildcards are special.</summary>
    public virtual string Match(string column, string pattern, Bindings bindings) => $"{column} LIKE {bindings.Add(string.Concat(pattern.Select(c => c switch
    {
        Profile.Any => "%",
        Profile.One => "_",
        '%' or '_' or '!' or '[' => "!" + c,
        _ => c.ToString(),
    })))} ESCAPE '!'";

    /// <summary>Makes an INSERT or UPDATE return the row, which <paramref name="where"/> finds afterwards.</summary>
    public virtual string Returning(string statement, string columns, string table, string where) => $"{statement} RETURNING {columns}";

    public virtual string Create(string table, string definitions) => $"CREATE TABLE IF NOT EXISTS {table} ({definitions})";

    public abstract string ColumnType(FieldModel field, bool isKey);

    public virtual string? LockWait(int milliseconds) => null;

    public virtual void Bind(DbParameter parameter, object? content) => parameter.Value = content is Enum ? content.ToString() : content ?? DBNull.Value;

    public abstract (int Number, string Code) Classify(DbException error);

    private sealed class SqliteDialect : Dialect
    {
        // SQLite takes an unknown name in double quotes for a string, and would hide a missing column.
        public override string Quote(string name) => $"`{name.Replace("`", "``", StringComparison.Ordinal)}`";

        public override string Table(EntityModel model) => Quote(model.Declared.Table ?? model.Name.ToLowerInvariant());

        // Its LIKE ignores case, which its = does not.
        public override string Match(string column, string pattern, Bindings bindings) =>
            $"{column} GLOB {bindings.Add(string.Concat(pattern.Select(c => c switch { Profile.Any => "*", Profile.One => "?", '*' or '?' or '[' => $"[{c}]", _ => c.ToString() })))}";

        public override string ColumnType(FieldModel field, bool isKey) => field.Type.Kind switch
        {
            DataKind.Boolean or DataKind.Byte or DataKind.Short or DataKind.Int or DataKind.Long => "INTEGER",
            DataKind.Decimal => "NUMERIC",
            DataKind.Float or DataKind.Double => "REAL",
            DataKind.Bytes => "BLOB",
            _ => "TEXT",
        };

        // Its times are text, which compares rightly only in one zone.
        public override void Bind(DbParameter parameter, object? content) => base.Bind(parameter, content is DateTimeOffset moment ? moment.ToUniversalTime() : content);

        public override (int, string) Classify(DbException error) => error is not SqliteException e ? (DataErrorNumber.Exceptional, "") : (e switch
        {
            { SqliteExtendedErrorCode: 1555 or 2067 } => DataErrorNumber.DuplicateKey,
            { SqliteErrorCode: 5 or 6 } => DataErrorNumber.Locked,
            { SqliteErrorCode: 8 } => DataErrorNumber.UpdateNotAllowed,
            { SqliteErrorCode: 13 or 18 or 19 or 20 } => ErrorNumber.WriteFailure,
            { SqliteErrorCode: 14 or 26 } => DataErrorNumber.OpenFailure,
            _ when e.Message.Contains("no such ", StringComparison.Ordinal) || e.Message.Contains("has no column", StringComparison.Ordinal) => DataErrorNumber.OpenFailure,
            _ => DataErrorNumber.Exceptional,
        }, e.SqliteExtendedErrorCode.ToString(CultureInfo.InvariantCulture));
    }

    private sealed class PostgresDialect : Dialect
    {
        public override string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

        public override string Select(string columns, string table, string where, string order, int limit, bool locking) =>
            base.Select(columns, table, where, order, limit, locking) + (locking ? " FOR NO KEY UPDATE NOWAIT" : "");

        public override string Direction(FieldModel field, bool descending) => field.IsPrimaryKey ? base.Direction(field, descending) : descending ? " DESC NULLS LAST" : " NULLS FIRST";

        public override string ColumnType(FieldModel field, bool isKey) => field.Type.Kind switch
        {
            DataKind.Boolean => "boolean",
            DataKind.Byte or DataKind.Short => "smallint",
            DataKind.Int => "integer",
            DataKind.Long => "bigint",
            DataKind.Decimal => "numeric",
            DataKind.Float => "real",
            DataKind.Double => "double precision",
            DataKind.Date => "date",
            DataKind.Time => "time",
            DataKind.DateTime => field.Plain == typeof(DateTime) ? "timestamp" : "timestamptz",
            DataKind.Bytes => "bytea",
            _ => field.Plain == typeof(Guid) ? "uuid" : "text",
        } + (field is { Generated: true, IsPrimaryKey: true } ? " GENERATED BY DEFAULT AS IDENTITY" : "");

        public override string LockWait(int milliseconds) => $"SET LOCAL lock_timeout = {Math.Max(1, milliseconds)}";

        public override void Bind(DbParameter parameter, object? content)
        {
            parameter.ResetDbType();
            base.Bind(parameter, content is DateTimeOffset moment ? moment.ToUniversalTime() : content);
            // The server then reads the text as whatever the column is: an enumeration, JSON or a UUID.
            if (parameter.Value is string or DBNull) ((NpgsqlParameter)parameter).NpgsqlDbType = NpgsqlDbType.Unknown;
        }

        public override (int, string) Classify(DbException error) => (error.SqlState switch
        {
            null => error.InnerException is TimeoutException ? ErrorNumber.Timeout : ErrorNumber.DatabaseUnavailable,
            "23505" => DataErrorNumber.DuplicateKey,
            "42P01" or "42703" or "3F000" => DataErrorNumber.OpenFailure,
            "55P03" or "40P01" => DataErrorNumber.Locked,
            "40001" => DataErrorNumber.Changed,
            "25006" => DataErrorNumber.UpdateNotAllowed,
            "57014" => ErrorNumber.Timeout,
            ['2', '2' or '3', ..] or ['5', '3', ..] or "42501" or "P0001" => ErrorNumber.WriteFailure,
            ['0', '8', ..] or ['5', '7', 'P', ..] or "25P03" => ErrorNumber.DatabaseUnavailable,
            _ => DataErrorNumber.Exceptional,
        }, error.SqlState ?? "");
    }

    private sealed class SqlServerDialect : Dialect
    {
        public override string Quote(string name) => $"[{name.Replace("]", "]]", StringComparison.Ordinal)}]";

        public override string Select(string columns, string table, string where, string order, int limit, bool locking) =>
            $"SELECT TOP ({limit}) {columns} FROM {table}{(locking ? " WITH (UPDLOCK, ROWLOCK, NOWAIT)" : "")} WHERE {where}{order}";

        // An OUTPUT clause is refused on a table that has triggers.
        public override string Returning(string statement, string columns, string table, string where) => $"{statement}; SELECT {columns} FROM {table} WHERE @@ROWCOUNT > 0 AND {where}";

        public override string Create(string table, string definitions) => $"IF OBJECT_ID(N'{table.Replace("'", "''", StringComparison.Ordinal)}') IS NULL CREATE TABLE {table} ({definitions})";

        public override string ColumnType(FieldModel field, bool isKey) => field.Type.Kind switch
        {
            DataKind.Boolean => "bit",
            DataKind.Byte => "tinyint",
            DataKind.Short => "smallint",
            DataKind.Int => "int",
            DataKind.Long => "bigint",
            DataKind.Decimal => "decimal(38, 10)",
            DataKind.Float => "real",
            DataKind.Double => "float",
            DataKind.Date => "date",
            DataKind.Time => "time",
            DataKind.DateTime => field.Plain == typeof(DateTime) ? "datetime2" : "datetimeoffset",
            DataKind.Bytes => isKey ? "varbinary(900)" : "varbinary(max)",
            _ => field.Plain == typeof(Guid) ? "uniqueidentifier" : isKey ? "nvarchar(450)" : "nvarchar(max)",
        } + (field is { Generated: true, IsPrimaryKey: true } ? " IDENTITY" : "");

        public override string LockWait(int milliseconds) => $"SET LOCK_TIMEOUT {milliseconds}";

        public override void Bind(DbParameter parameter, object? content)
        {
            parameter.ResetDbType();
            base.Bind(parameter, content);
            if (content is DateTime) parameter.DbType = DbType.DateTime2;
        }

        public override (int, string) Classify(DbException error) => error is not SqlException e ? (DataErrorNumber.Exceptional, "") : (e.Number switch
        {
            2601 or 2627 => DataErrorNumber.DuplicateKey,
            207 or 208 => DataErrorNumber.OpenFailure,
            1205 or 1222 => DataErrorNumber.Locked,
            3906 => DataErrorNumber.UpdateNotAllowed,
            229 or 515 or 547 or 1105 or 2628 or 8115 or 8152 or 9002 => ErrorNumber.WriteFailure,
            -2 => ErrorNumber.Timeout,
            _ => e.Class >= 20 ? ErrorNumber.DatabaseUnavailable : DataErrorNumber.Exceptional,
        }, e.Number.ToString(CultureInfo.InvariantCulture));
    }
}
