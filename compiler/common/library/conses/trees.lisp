;;;; Conses as trees. Each walk recurses on the car and loops on the cdr, so a long list needs no stack.

(defun copy-tree (tree)
  (building-list
    (as-long-as (consp tree)
      (let ((element (pop tree)))
        (add-to-built-list (if (consp element) (copy-tree element) element))))
    (end-built-list tree)))

(defun tree-equal (tree1 tree2 &key test test-not)
  (let ((test (designated-test test test-not)))
    (labels ((same-p (x y)
               (cond ((consp x) (and (consp y) (same-p (car x) (car y)) (same-p (cdr x) (cdr y))))
                     ((consp y) nil)
                     (t (and (funcall test x y) t)))))
      (same-p tree1 tree2))))

;;; Substitution. MATCH is given each subtree, and gives NIL, or a pair whose cdr replaces the subtree.

;; Whatever has not changed is shared with TREE.
(defun substituted-tree (tree match)
  ;; The conses from UNCOPIED up to TAIL have not changed. They are copied only if something after them does.
  (let ((uncopied tree)
        (tail tree))
    (building-list
      (macrolet ((copy-up-to-tail ()
                   '(as-long-as (not (eq uncopied tail))
                      (add-to-built-list (pop uncopied)))))
        (do () (nil)
          (let ((pair (funcall match tail)))
            (when pair
              (copy-up-to-tail)
              (setq uncopied (cdr pair)))
            (when (or pair (atom tail))
              (return (end-built-list uncopied))))
          (let ((element (substituted-tree (car tail) match)))
            (unless (eq element (car tail))
              (copy-up-to-tail)
              (add-to-built-list element)
              (setq uncopied (cdr tail))))
          (setq tail (cdr tail)))))))

(defun substitute-in-tree (tree match)
  (let ((pair (funcall match tree)))
    (if pair
        (cdr pair)
        (do ((tail tree (cdr tail)))
            ((atom tail) tree)
          (setf (car tail) (substitute-in-tree (car tail) match))
          (let ((pair (funcall match (cdr tail))))
            (when pair
              (setf (cdr tail) (cdr pair))
              (return tree)))))))

(defun item-tree-match (new old key test test-not)
  (let ((pair (cons old new))
        (key (optional-key key)))
    (if (or key test test-not)
        (let ((test (designated-test test test-not)))
          (lambda (subtree) (and (funcall test old (keyed subtree)) pair)))
        (lambda (subtree) (and (eql old subtree) pair)))))

(defun predicate-tree-match (new predicate key)
  (let ((pair (cons nil new))
        (predicate (%callable predicate))
        (key (optional-key key)))
    (lambda (subtree) (and (funcall predicate (keyed subtree)) pair))))

(defun alist-tree-match (alist key test test-not)
  (let ((test (designated-test test test-not))
        (key (optional-key key)))
    (lambda (subtree) (assoc-by (keyed subtree) alist test nil))))

(defun subst (new old tree &key key test test-not)
  (substituted-tree tree (item-tree-match new old key test test-not)))

(defun subst-if (new predicate tree &key key)
  (substituted-tree tree (predicate-tree-match new predicate key)))

(defun subst-if-not (new predicate tree &key key)
  (subst-if new (complement predicate) tree :key key))

(defun sublis (alist tree &key key test test-not)
  (substituted-tree tree (alist-tree-match alist key test test-not)))

(defun nsubst (new old tree &key key test test-not)
  (substitute-in-tree tree (item-tree-match new old key test test-not)))

(defun nsubst-if (new predicate tree &key key)
  (substitute-in-tree tree (predicate-tree-match new predicate key)))

(defun nsubst-if-not (new predicate tree &key key)
  (nsubst-if new (complement predicate) tree :key key))

(defun nsublis (alist tree &key key test test-not)
  (substitute-in-tree tree (alist-tree-match alist key test test-not)))

(fix-tests 2 'tree-equal 'sublis 'nsublis)
(fix-tests 3 'subst 'nsubst)
