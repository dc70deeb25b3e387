namespace Troupe.Web;

internal static class EntityFields
{
    /// <summary>The field that a layout, a page or a form names.</summary>
    public static FieldModel Require(Entity entity, string field)
    {
        ArgumentNullException.ThrowIfNull(entity);
        return entity.Model.FindField(field)
            ?? throw new ComponentException(DataErrorNumber.InvalidField, $"{entity.Name} has no field {Excerpt.OneLine(field, 80)}. It has: {string.Join(", ", entity.Model.Fields.Select(other => other.Name))}.");
    }
}
