version: 1
world: hall.map
robots: [{name: r1, start: [1.5, 1.5, 0]}]
