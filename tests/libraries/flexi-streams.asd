;; Stands in for the library of this name, which needs Gray streams. It has only what cl-ppcre's tests use.
(defsystem "flexi-streams" :components ((:file "flexi-streams")))
