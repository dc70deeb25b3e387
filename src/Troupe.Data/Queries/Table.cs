namespace Troupe.Data;

/// <summary>A row as it was read: each field's value, and the key in the database's own form, which may be spelled otherwise.</summary>
internal sealed record StoredRow(object?[] Values, object?[] Key);

/// <summary>One instance's reads and writes of one entity's table.</summary>
internal sealed class Table
{
    private const int MaxCascadeDepth = 200;
    private readonly Func<EntityModel, Table> _others;
    private readonly Session _session;
    private readonly TableSql _sql;
    private readonly bool _creates;
    private string? _insert, _insertMany;

    public Table(EntityModel model, Session session, Func<EntityModel, Table> others)
    {
        (Model, _session, _others, _sql) = (model, session, others, new(model, session.Source.Dialect));
        _creates = model.Declared.CreateTable || (Options.CreateTables ?? Options.Connection is null);
    }

    public EntityModel Model { get; }

    public DataSourceOptions Options => _session.Source.Options;

    public int RowsPerInsert => _sql.RowsPerInsert;

    private Dialect Dialect => _session.Source.Dialect;

    public string Identity(object?[] values) => string.Join('\x1F', Model.Primary.Select(field => FieldModel.Canonical(values[field.Index])));

    public bool IsLocked(StoredRow row) => _session.Holds(LockName(row));

    public StoredRow Adopt(object?[] raw)
    {
        var (values, key, part) = ((object?[])Model.Blank.Clone(), new object?[Model.Primary.Length], 0);
        for (var i = 0; i < raw.Length; i++)
        {
            var field = Model.Stored[i];
            try { values[field.Index] = field.Adopt(raw[i]); }
            catch (ComponentException e) { throw new ComponentException(e.Number, $"The column {field.Column} of {Model.Name} does not fit its field: {e.Message} Correct the row, or the field's type."); }
            if (field.IsPrimaryKey) key[part++] = raw[i];
        }
        return new(values, key);
    }

    public async ValueTask<List<object?[]>> SelectAsync(Condition where, (FieldModel, bool)[] order, int limit, bool locking = false)
    {
        await PrepareAsync();
        var bindings = new Bindings(Dialect);
        return await _session.QueryAsync(_sql.Select(bindings, where, order, limit, locking), bindings.Values, locking && Dialect != Dialect.Sqlite, Model.Name);
    }

    public async ValueTask<long> CountAsync(Condition where)
    {
        var bindings = new Bindings(Dialect);
        return Value.From((await _session.QueryAsync(_sql.Count(bindings, where), bindings.Values, false, Model.Name))[0][0]).As<long>();
    }

    /// <summary>The row as it is now; null if it has gone. Locking needs a step.</summary>
    public async ValueTask<StoredRow?> RereadAsync(StoredRow row, bool locking, bool forWrite = false)
    {
        if (locking) _session.Hold(LockName(row), Describe(row));
        await PrepareAsync();
        var bindings = new Bindings(Dialect);
        var sql = _sql.Select(bindings, Conditions.Key(Model.Primary, row.Key), [], 1, locking);
        return await _session.QueryAsync(sql, bindings.Values, forWrite || (locking && Dialect != Dialect.Sqlite), Describe(row)) is [var raw] ? Adopt(raw) : null;
    }

    /// <summary>Locks a row, and fails with -10 unless it is as it was read.</summary>
    public async ValueTask<StoredRow> LockAsync(StoredRow row, bool forWrite)
    {
        var now = await RereadAsync(row, locking: true, forWrite) ?? throw Changed(row, gone: true);
        return (Model.Version is { } version ? [version] : Model.Stored).All(field => FieldModel.Same(now.Values[field.Index], row.Values[field.Index])) ? now : throw Changed(row, gone: false);
    }

    public async ValueTask<StoredRow> InsertAsync(object?[] values)
    {
        await PrepareAsync();
        if (Model.Version is { } version) values[version.Index] = "\"";
        if (_insert is not null) return (await WriteAsync(_insert, Array.ConvertAll(_sql.Written, field => values[field.Index]), values, null))!;
        var bindings = new Bindings(Dialect);
        var sql = _sql.Insert(bindings, values);
        // SQL Server's text depends on which values are null.
        if (Dialect != Dialect.SqlServer) _insert = sql;
        return (await WriteAsync(sql, bindings.Values, values, null))!;
    }

    /// <summary>Inserts <see cref="RowsPerInsert"/> rows in one statement.</summary>
    public async ValueTask<StoredRow[]> InsertAsync(object?[][] rows)
    {
        await PrepareAsync();
        var (bound, next) = (new object?[rows.Length * _sql.Written.Length], 0);
        foreach (var values in rows)
        {
            if (Model.Version is { } version) values[version.Index] = "\"";
            foreach (var field in _sql.Written) bound[next++] = values[field.Index];
        }
        _insertMany ??= _sql.Insert(rows.Length);
        if (!_sql.ReadsBack)
        {
            await _session.ExecuteAsync(_insertMany, bound, Model.Name);
            return Array.ConvertAll(rows, AsWritten);
        }
        // The order of returned rows is not promised, so it decides only for a key that the database has padded or rounded.
        var returned = (await _session.QueryAsync(_insertMany, bound, true, Model.Name)).ConvertAll(Adopt);
        var byKey = returned.ToLookup(row => Identity(row.Values));
        return [.. rows.Select((values, i) => byKey[Identity(values)].FirstOrDefault() ?? (returned.Count == rows.Length ? returned[i] : AsWritten(values)))];
    }

    public async ValueTask<StoredRow> UpdateAsync(StoredRow row, object?[] values)
    {
        var now = await LockAsync(row, forWrite: true);
        var changed = _sql.Written.Where(field => field != Model.Version && !FieldModel.Same(values[field.Index], row.Values[field.Index])).ToList();
        if (changed.Count == 0) return now;
        if (Model.Version is { } version)
        {
            values[version.Index] = row.Values[version.Index] is string and [>= '!' and < '~' and var old] ? $"{(char)(old + 1)}" : "\"";
            changed.Add(version);
        }
        var bindings = new Bindings(Dialect);
        return await WriteAsync(_sql.Update(bindings, changed, values, Conditions.Key(Model.Primary, row.Key), SameVersion(row)), bindings.Values, values, row) ?? throw Changed(row, gone: false);
    }

    /// <summary>Deletes a row, after applying the delete rule of each relationship.</summary>
    public async ValueTask DeleteAsync(StoredRow row, IEnumerable<Relationship> further, HashSet<string>? above = null)
    {
        above ??= [];
        if (!above.Add(LockName(row))) return;
        if (above.Count > MaxCascadeDepth) throw new ComponentException(ErrorNumber.TooLarge, $"Deleting {Describe(row)} cascades more than {MaxCascadeDepth} levels deep. Delete the lower rows first.");
        await LockAsync(row, forWrite: true);
        foreach (var relationship in Model.Downward.Union(further).Where(relationship => relationship.Many.Declared.InDatabase).OrderBy(relationship => relationship.OnDelete))
        {
            var many = _others(relationship.Many);
            var referring = Conditions.Key(relationship.Foreign, Array.ConvertAll(relationship.Key, field => row.Values[field.Index]));
            var hits = new Hitlist(many, referring, [.. many.Model.Primary.Select(field => (field, false))]);
            while (await hits.NextAsync(relationship.OnDelete == DeleteRule.Restrict ? 1 : Hitlist.MaxStep) is { } raw)
            {
                var other = many.Adopt(raw);
                if (above.Contains(many.LockName(other))) continue;
                if (relationship.OnDelete == DeleteRule.Restrict)
                    throw new ComponentException(DataErrorNumber.Restricted, $"{Describe(row)} cannot be deleted while {many.Describe(other)} refers to it. Delete that first.");
                if (relationship.OnDelete == DeleteRule.Cascade) await many.DeleteAsync(other, [], above);
                else await many.UpdateAsync(other, [.. other.Values.Select((value, i) => relationship.Foreign.Contains(many.Model.All[i]) ? null : value)]);
            }
        }
        var bindings = new Bindings(Dialect);
        if (await _session.ExecuteAsync(_sql.Delete(bindings, Conditions.All(Conditions.Key(Model.Primary, row.Key), SameVersion(row))), bindings.Values, Describe(row)) == 0) throw Changed(row, gone: true);
        above.Remove(LockName(row));
    }

    public ComponentException Changed(StoredRow row, bool gone) =>
        new(DataErrorNumber.Changed, $"{Describe(row)} was {(gone ? "deleted" : "changed")} by another user after it was read. Retrieve or reload it, and try again.", new ItemList { ["ERROR"] = gone ? "2013" : "2012" });

    private StoredRow AsWritten(object?[] values)
    {
        var key = new object?[Model.Primary.Length];
        for (var i = 0; i < key.Length; i++) key[i] = values[Model.Primary[i].Index];
        return new(values, key);
    }

    private string Describe(StoredRow row) => $"{Model.Name} {Spelling.Excerpt(Identity(row.Values).Replace("\x1F", ", ", StringComparison.Ordinal))}";

    private string LockName(StoredRow row) => $"{_sql.Name.ToUpperInvariant()}\x1F{Identity(row.Values)}";

    private Condition? SameVersion(StoredRow row) => Model.Version is { } version && row.Values[version.Index] is string { Length: > 0 } read ? Conditions.Compare(version, "=", read) : null;

    private ValueTask PrepareAsync() => _creates && !_session.Source.Created.ContainsKey(Model) && !_session.HasCreated(Model) ? _session.CreateAsync(Model, _sql.Create()) : default;

    private async ValueTask<StoredRow?> WriteAsync(string sql, IReadOnlyList<object?> bound, object?[] values, StoredRow? row)
    {
        var returned = _sql.ReadsBack ? await _session.QueryAsync(sql, bound, true, Model.Name) : null;
        if (returned is [var raw]) return Adopt(raw);
        var written = returned is null && await _session.ExecuteAsync(sql, bound, Model.Name) > 0;
        // A view or a trigger may take an insert and return nothing.
        return row is null ? AsWritten(values) : written ? new(values, row.Key) : null;
    }
}
