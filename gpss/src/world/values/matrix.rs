//! Matrix savevalues.

use puck_kernel::at;
use puck_kernel::staged::{At, Integer, Known, Later, Now, Real, Scheduler, Sketcher, Stage};
use puck_kernel::{ControlVariable, Core, Outcome};

use crate::Width;
use crate::numbers;
use crate::world::math::Change;
use crate::world::{Pool, World, fail, fail_with};

#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    /// Both are 0 until control reaches the MATRIX statement.
    pub rows: i32,
    pub columns: i32,
    pub cells: Vec<f64>,
    changed: ControlVariable,
}

/// The cell that is about to be changed.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::world) struct Cell {
    width: usize,
    number: i32,
    offset: usize,
}

impl Cell {
    pub(in crate::world) fn exists_in(&self, matrices: &[Pool<Matrix>; 4]) -> bool {
        matrices[self.width]
            .find(self.number)
            .is_some_and(|matrix| self.offset < matrix.cells.len())
    }

    #[inline(always)]
    fn set<S: Stage>(this: At<S, Cell>, width: Width, number: Integer<S>, offset: Integer<S>) {
        at!(this, Cell.width).set(width as usize);
        at!(this, Cell.number).set(number);
        at!(this, Cell.offset).set(offset);
    }
}

impl Matrix {
    /// Requires that it has that row and that column.
    #[inline(always)]
    fn offset<S: Stage>(
        this: At<S, Matrix>,
        row: Integer<S>,
        column: Integer<S>,
    ) -> Option<Integer<S>> {
        let (row, column, columns) = (row - 1, column - 1, at!(this, Matrix.columns).get());
        row.is_index_of(at!(this, Matrix.rows).get()).require()?;
        column.is_index_of(columns).require()?;
        Some(row * columns + column)
    }
}

pub(crate) fn define(
    world: &mut World,
    _: &mut Core,
    width: Width,
    number: i32,
    rows: i32,
    columns: i32,
) -> Outcome {
    if rows < 1 || columns < 1 {
        let error = if rows < 1 {
            numbers::BAD_ROW_COUNT
        } else {
            numbers::BAD_COLUMN_COUNT
        };
        return fail_with(error, move || {
            format!("a matrix cannot have {rows} rows and {columns} columns")
        });
    }
    let (old, new) = (
        world.matrices[width as usize].get(number)?.cells.len(),
        rows as u64 * columns as u64,
    );
    world.resize_cells(old, new)?;
    let matrix = world.matrices[width as usize].get(number)?;
    (matrix.rows, matrix.columns, matrix.cells) = (rows, columns, vec![0.0; new as usize]);
    Ok(())
}

#[inline(always)]
fn offset(world: &mut World, width: Width, number: i32, row: i32, column: i32) -> Outcome<usize> {
    let matrix = world.matrices[width as usize].get(number)?;
    let size = [matrix.rows, matrix.columns];
    match Matrix::offset::<Now>(At::of(matrix), row.into(), column.into()) {
        Some(offset) => Ok(offset.value() as usize),
        None => outside(world, width, number, [row, column], size),
    }
}

#[cold]
#[inline(never)]
fn outside(
    world: &World,
    width: Width,
    number: i32,
    [row, column]: [i32; 2],
    [rows, columns]: [i32; 2],
) -> Outcome<usize> {
    let name = world.model.describe(width.matrix(), number);
    match rows {
        0 => fail(
            numbers::BAD_ROW,
            format!("{name} is not defined yet; its MATRIX statement must come before this"),
        ),
        _ if !(1..=rows).contains(&row) => fail(
            numbers::BAD_ROW,
            format!("{name} has rows 1 to {rows}, not {row}"),
        ),
        _ => fail(
            numbers::BAD_COLUMN,
            format!("{name} has columns 1 to {columns}, not {column}"),
        ),
    }
}

#[inline(always)]
pub(crate) fn real(
    world: &mut World,
    core: &mut Core,
    width: Width,
    number: i32,
    row: i32,
    column: i32,
) -> Outcome<f64> {
    let offset = offset(world, width, number, row, column)?;
    let matrix = world.matrices[width as usize].get(number)?;
    core.read(&mut matrix.changed);
    Ok(matrix.cells[offset])
}

#[inline(always)]
pub(crate) fn integer(
    world: &mut World,
    core: &mut Core,
    width: Width,
    number: i32,
    row: i32,
    column: i32,
) -> Outcome<i32> {
    Ok(real(world, core, width, number, row, column)? as i32)
}

pub(crate) fn is_defined(world: &mut World, _: &mut Core, width: Width, number: i32) -> bool {
    let matrix = world.matrices[width as usize].find(number);
    matrix.is_some_and(|matrix| matrix.rows > 0)
}

pub(crate) fn select(
    world: &mut World,
    _: &mut Core,
    width: Width,
    number: i32,
    row: i32,
    column: i32,
) -> Outcome {
    let offset = offset(world, width, number, row, column)?;
    Cell::set::<Now>(At::of(&mut world.cell), width, number.into(), offset.into());
    Ok(())
}

/// Changes the cell that was selected last.
#[inline(always)]
pub(crate) fn assign(world: &mut World, core: &mut Core, value: f64, change: Change) -> Outcome {
    let (Cell { number, offset, .. }, width) = (world.cell, Width::TYPED[world.cell.width]);
    let old = world.matrices[width as usize].get(number)?.cells[offset];
    let new = world.changed_value(core, width, old, change, value)?;
    let matrix = world.matrices[width as usize].get(number)?;
    matrix.cells[offset] = new;
    core.signal(matrix.changed);
    Ok(())
}

/// The same, where the width of that cell is known beforehand.
pub(crate) fn assign_in(
    world: &mut World,
    core: &mut Core,
    value: f64,
    change: Change,
    _: Width,
) -> Outcome {
    assign(world, core, value, change)
}

fn find(
    world: At<Later, World>,
    width: Width,
    number: Integer<Later>,
) -> Option<At<Later, Matrix>> {
    Pool::at(
        at!(world, World.matrices).items().item(width as i32)?,
        number,
    )
}

pub(crate) fn usual_real(
    world: At<Later, World>,
    _: &mut Sketcher,
    width: Known<Width>,
    number: Integer<Later>,
    row: Integer<Later>,
    column: Integer<Later>,
) -> Option<Real<Later>> {
    let matrix = find(world, width.0, number)?;
    Some(
        at!(matrix, Matrix.cells)
            .item(Matrix::offset(matrix, row, column)?)?
            .get(),
    )
}

pub(crate) fn usual_integer(
    world: At<Later, World>,
    core: &mut Sketcher,
    width: Known<Width>,
    number: Integer<Later>,
    row: Integer<Later>,
    column: Integer<Later>,
) -> Option<Integer<Later>> {
    (width.0 != Width::Real).then_some(())?;
    usual_real(world, core, width, number, row, column).map(Real::to_integer)
}

pub(crate) fn usually_select(
    world: At<Later, World>,
    _: &mut Sketcher,
    width: Known<Width>,
    number: Integer<Later>,
    row: Integer<Later>,
    column: Integer<Later>,
) -> Option<()> {
    let offset = Matrix::offset(find(world, width.0, number)?, row, column)?;
    Cell::set(at!(world, World.cell), width.0, number, offset);
    Some(())
}

pub(crate) fn usually_assign_in(
    world: At<Later, World>,
    core: &mut Sketcher,
    value: Real<Later>,
    Known(change): Known<Change>,
    Known(width): Known<Width>,
) -> Option<()> {
    let matrix = find(world, width, at!(world, World.cell.number).get())?;
    let place = at!(matrix, Matrix.cells).item(at!(world, World.cell.offset).get())?;
    place.set(width.changed(place.get(), change, value)?);
    core.signal_readers(at!(matrix, Matrix.changed));
    Some(())
}
