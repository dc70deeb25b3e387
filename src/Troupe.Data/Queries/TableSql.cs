namespace Troupe.Data;

/// <summary>The SQL for one entity's table.</summary>
internal sealed class TableSql(EntityModel model, Dialect dialect)
{
    private readonly string _columns = string.Join(", ", model.Stored.Select(field => dialect.Quote(field.Column)));

    public string Name { get; } = dialect.Table(model);

    public FieldModel[] Written { get; } = [.. model.Stored.Where(field => !field.Generated)];

    /// <summary>Whether writes return the row. A database may round, pad or generate a value, and the next comparison needs what it kept.</summary>
    public bool ReadsBack { get; } = dialect != Dialect.Sqlite || model.Stored.Any(field => field.Generated || field.Plain == typeof(decimal));

    public string Select(Bindings bindings, Condition where, (FieldModel Field, bool Descending)[] order, int limit, bool locking) => dialect.Select(_columns, Name, where(bindings),
        order.Length == 0 ? "" : " ORDER BY " + string.Join(", ", order.Select(part => bindings.Column(part.Field) + dialect.Direction(part.Field, part.Descending))), limit, locking);

    public string Count(Bindings bindings, Condition where) => $"SELECT COUNT(*) FROM {Name} WHERE {where(bindings)}";

    public string Insert(Bindings bindings, object?[] values)
    {
        var places = Written.ToDictionary(field => field, field => bindings.Add(values[field.Index]));
        var insert = $"INSERT INTO {Name} " + (Written.Length == 0 ? "DEFAULT VALUES" : $"({string.Join(", ", Written.Select(bindings.Column))}) VALUES ({string.Join(", ", Written.Select(field => places[field]))})");
        return Returning(insert, string.Join(" AND ", model.Primary.Select(field => $"{bindings.Column(field)} = {places.GetValueOrDefault(field, "SCOPE_IDENTITY()")}")));
    }

    /// <summary>How many rows one INSERT takes. SQLite's driver looks each parameter up by name, so long statements gain nothing there.</summary>
    public int RowsPerInsert => dialect == Dialect.SqlServer || Written.Length < model.Stored.Length ? 1 : Math.Max(1, (dialect == Dialect.Sqlite ? 48 : 500) / Written.Length);

    public string Insert(int rows) => Returning($"INSERT INTO {Name} ({_columns}) VALUES " +
        string.Join(", ", Enumerable.Range(0, rows * Written.Length).Select(i => $"@p{i}").Chunk(Written.Length).Select(row => $"({string.Join(", ", row)})")), "");

    public string Update(Bindings bindings, IEnumerable<FieldModel> fields, object?[] values, Condition key, Condition? version)
    {
        var (changes, row) = (string.Join(", ", fields.Select(field => $"{bindings.Column(field)} = {bindings.Add(values[field.Index])}")), key(bindings));
        return Returning($"UPDATE {Name} SET {changes} WHERE {row}{(version is null ? "" : " AND " + version(bindings))}", row);
    }

    public string Delete(Bindings bindings, Condition where) => $"DELETE FROM {Name} WHERE {where(bindings)}";

    public string Create() => dialect.Create(Name, string.Join(", ", model.Stored
        .Select(field => $"{dialect.Quote(field.Column)} {dialect.ColumnType(field, model.Keys.Values.Any(key => key.Contains(field)))}{(field.Required ? " NOT NULL" : "")}")
        .Concat(model.Keys.Select(key => $"{(key.Key == 1 ? "PRIMARY KEY" : "UNIQUE")} ({string.Join(", ", key.Value.Select(field => dialect.Quote(field.Column)))})"))));

    private string Returning(string statement, string row) => ReadsBack ? dialect.Returning(statement, _columns, Name, row) : statement;
}
