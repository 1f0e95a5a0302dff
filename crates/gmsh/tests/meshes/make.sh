#!/bin/sh
# Makes the meshes in this folder. They were made with Gmsh 4.8.4, and the cores with a later one.
set -eu
cd "$(dirname "$0")"
mesh() { out=$1; shift; gmsh -v 1 "$@" -o "$out.msh"; }
for format in 22 41; do
    mesh "basin-$format" -2 basin.geo -format "msh$format"
    mesh "basin-$format-binary" -2 basin.geo -format "msh$format" -bin
    mesh "basin-$format-parametric" -2 basin.geo -format "msh$format" -save_parametric
    mesh "basin-$format-parametric-binary" -2 basin.geo -format "msh$format" -save_parametric -bin
    mesh "basin-$format-all" -2 basin.geo -format "msh$format" -save_all
done
mesh basin-bare -2 basin.geo -setnumber bare 1
mesh basin-curves -2 basin.geo -setnumber curves_only 1
mesh channel -1 channel.geo
mesh quadrilaterals -2 cube.geo -string "Mesh.RecombineAll = 1;"
mesh curved -2 cube.geo -order 2
mesh partitioned -2 cube.geo -part 2
mesh format-40 -2 cube.geo -format msh40
mesh solid -3 cube.geo -setnumber solid 1
mesh shell -2 cube.geo -setnumber solid 1
for format in 22 41; do
    mesh "strip-$format" -2 strip.geo -format "msh$format"
    mesh "strip-$format-binary" -2 strip.geo -format "msh$format" -bin
done
mesh strip-both -2 strip.geo -setnumber both 1
mesh sector -2 sector.geo
mesh harbour -2 harbour.geo -format msh22
mesh pair-touching -2 pair.geo -setnumber shift 0 -format msh22
mesh pair-overlapping -2 pair.geo -setnumber shift 0.5 -format msh22
mesh pair-round -2 pair.geo -setnumber round 1 -format msh22
mesh core-22 -3 core.geo -format msh22
mesh core-41-binary -3 core.geo -bin
